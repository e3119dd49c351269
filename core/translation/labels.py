"""How a translation is named to those who read it."""

from core.transcript.languages import standard_code

# All but the English are model-translated, and no speaker of the language has checked them.
_MACHINE_TRANSLATION = {
    "bg": "Машинен превод",
    "cs": "Strojový překlad",
    "da": "Maskinoversættelse",
    "de": "Maschinelle Übersetzung",
    "el": "Αυτόματη μετάφραση",
    "en": "Machine translation",
    "es": "Traducción automática",
    "et": "Masintõlge",
    "fi": "Konekäännös",
    "fr": "Traduction automatique",
    "hr": "Strojni prijevod",
    "hu": "Gépi fordítás",
    "it": "Traduzione automatica",
    "lt": "Mašininis vertimas",
    "lv": "Mašīntulkojums",
    "mt": "Traduzzjoni awtomatika",
    "nl": "Automatische vertaling",
    "pl": "Tłumaczenie maszynowe",
    "pt": "Tradução automática",
    "ro": "Traducere automată",
    "ru": "Машинный перевод",
    "sk": "Strojový preklad",
    "sl": "Strojni prevod",
    "sv": "Maskinöversättning",
    "uk": "Машинний переклад",
}


def machine_label(language: str) -> str:
    """Return "Machine translation" in the language, or else in English."""
    return _MACHINE_TRANSLATION.get(language, _MACHINE_TRANSLATION["en"])


def native_name(language: str) -> str:
    """Return what a language calls itself, as a menu lists it, or else its code."""
    from babel import Locale, UnknownLocaleError

    try:
        name = Locale.parse(standard_code(language), sep="-").get_language_name() or language
    except UnknownLocaleError:
        return language
    return name[0].upper() + name[1:]
