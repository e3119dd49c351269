"""Translation in the window.

`translating.Translating` has talks translated in the background, and `checking.TranslationCheck`
lets the lecturer go through one talk's translation, sentence by sentence.
"""
