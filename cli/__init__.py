"""The commands: `pausemark transcribe` and the rest.

`options.parser.parse` reads the command line, and `running.run_command` carries it out. Each
command is the module of its name, with a function `run(options)` that tells whether all went well.
Results go to standard output, and messages to standard error.

    console     messages and progress bars
    progress    the bars of a transcription or an export
    downloads   fetching speech models
    output      where each transcript is written
"""
