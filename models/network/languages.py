"""The languages that the shipped punctuation network can read."""

# Those in XLM-RoBERTa's pretraining, by Whisper's codes, with near kin of two of them.
NETWORK_LANGUAGES = frozenset(
    "af am ar as az be bg bn br bs ca cs cy da de el en eo es et eu fa fi fr fy ga gd gl gu ha he "
    "hi hr hu hy id is it ja jw ka kk km kn ko ku ky la lo lt lv mg mk ml mn mr ms my ne nl nn no "
    "om or pa pl ps pt ro ru sa sd si sk sl so sq sr su sv sw ta te th tl tr ug uk ur uz vi xh yi "
    "yue zh".split()
)
