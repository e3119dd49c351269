"""The words by which fillers and stutters are recognised, for each language, in lower case.

The lists err on the side of keeping a word: a stutter that stays is only untidy, while a word
that is wrongly left out changes what the lecturer said.
"""


def _word_sets(**words_by_language: str) -> dict[str, frozenset[str]]:
    return {language: frozenset(words.split()) for language, words in words_by_language.items()}


# Sounds of hesitation that are no word of the language. So "um" is missing from German and
# Portuguese, "er" from German and Dutch, and "eh" from the languages where it asks "right?".
FILLERS = _word_sets(
    bg="ъъ ъъъ ъм",
    cs="ehm eee",
    da="øh øhh øhm",
    de="äh ähh ähm öh öhm ehm uh uhm",
    el="εε εεε εμ εμμ",
    en="um umm uh uhh uhm erm",
    es="ehm ehh emm uhm",
    et="ää äää eee",
    fi="öö ööö ööm",
    fr="euh euhh heu euhm uh uhm",
    hr="eee ehm",
    hu="öö ööö őő őőő",
    it="ehm ehmm uhm",
    lt="ėė ėėė eee",
    lv="ēē ēēē eee",
    mt="ehm emm",
    nl="eh ehm euh euhm uh uhm",
    pl="yy yyy eee ehm",
    pt="ahn ãh ãhn ehm uhm",
    ro="ăă ăăă îî îîî",
    ru="ээ эээ э-э э-э-э эм эмм",
    sk="ehm eee",
    sl="eee eem ehm",
    sv="eh ehm öh öhm",
    uk="ее еее е-е е-е-е емм",
)

# Function words that a fluent sentence all but never has twice in a row. Content words are
# repeated on purpose ("very very", "bye bye", "plus plus"), and so are not listed.
NEVER_DOUBLED = _word_sets(
    de="ich wir und aber oder wenn weil dass also im vom zum zur",
    en="""i i'm i'll i've i'd we we're we'll we've we'd they they're they'll they've they'd
        he he's she she's you're you'll you've you'd it's it'll that's there's here's what's let's
        the a an my your our their its and but or so if because as when where which what how
        to of for with from at into""",
    es="yo el los las un una y pero de del en con por",
    fr="je j'ai il ils on le les un une et mais de du des dans c'est",
    it="io il gli un una e ma di del della che con per",
    nl="ik we wij een de en maar dus",
    pl="ja my i ale że w z na do",
    pt="eu o os um uma e mas de do da em com que",
    ru="я мы и но в на с к",
)

# Function words that grammar can put twice in a row: "I know that that works", "what it is is",
# "log in in the morning", "if you run it it stops", "die die", "nous nous". It cannot put them
# there three times.
SOMETIMES_DOUBLED = _word_sets(
    de="der die das den dem ein eine sie es er ist in mit auf zu",
    en="that this these those it you there then is are was were had have has do will can in on by",
    es="la lo que es a se",
    fr="nous vous la en que qui ça",
    it="la le lo è in a",
    nl="dat die het je is in van",
    pl="to jest",
    pt="a as se é",
    ru="это что он она они",
)

# These join a phrase to a copy of itself on purpose: "on and on and on".
COORDINATORS = _word_sets(
    de="und oder",
    en="and or",
    es="y o",
    fr="et ou",
    it="e o",
    nl="en of",
    pl="i",
    pt="e ou",
    ru="и",
)
