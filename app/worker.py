"""The built app's second program, in which recognition runs."""

from core.recognition.worker import main

main()
