"""The options of transcribing, punctuating and exporting, for the commands and for programs.

Each option is declared once, in `declarations`. The flag `--pause-ms` and the keyword `pause_ms`
both follow from that, with their checks, and both arrive in the core as `OptionValues`.

    kinds            the types of value, each with its limits
    declarations     every option's name, type, default and help
    values           checks a program's keywords, and fills in the defaults
    for_recognition, for_punctuation, for_editing, for_translation, for_export
                     what the values mean to each step of the core

The first three import nothing heavy, so that `--help` is instant.
"""
