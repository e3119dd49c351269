"""The transcript: its data model, how it reads, how it is edited and how it is stored.

Start with `model`, which explains words and gaps. Its `Transcript` and `Word` are the main types of
the whole program. Nothing here runs a recogniser or decides where sentences end.

    model           the types; `changes` finds where two transcripts differ
    document        the `.pausemark` file
    prose           the words as text, in sentences and paragraphs
    editing         edits, which each return a new transcript; `history` undoes them
    glossary        the lecturer's spellings of terms; `term_matching` finds them, and
                    `everyday_terms` judges those that are also everyday words
    speakers        who says which words
    disfluencies    fillers and stutters
    languages       codes, marks and packs; `text_language` identifies a text's language
    casing, abbreviations, opening_marks, phrases    what particular languages and scripts need
"""
