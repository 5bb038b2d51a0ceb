"""The common words of table headers in seven languages besides English.

Readers put a header through `in_english` first, so their own patterns need only English.
"""

import re
import unicodedata
from functools import cache, lru_cache

LANGUAGES = ("Indonesian", "Spanish", "Portuguese", "German", "French", "Russian", "Chinese")

# Bars separate the languages, in that order, and commas synonyms. A `*` stands for any ending.
WORDS = {
    "frequency": "frekuensi, frekwensi, frek | frecuencia*, frec | frequência* | frequenz* | "
    "fréquence*, fréq | частот* | 频率, 頻率, 频点",
    "return loss": "rugi balik, rugi rugi balik, rugi pantul*, rugi kembali*, kerugian balik, "
    "redaman balik, rugi pengembalian, kerugian pengembalian | pérdida* de retorno, "
    "pérdida* por retorno, pérdida* por reflexión | perda* de retorno, perda* por retorno, "
    "perda* por reflexão | rückfluss*, rückfluß*, rücklaufdämpfung, reflexionsdämpfung, "
    "reflexionsverlust* | perte* de retour, perte* en retour, perte* par réflexion, "
    "perte* de réflexion, affaiblissement de réflexion, affaiblissement d'adaptation | "
    "возвратн* потер*, обратн* потер*, потер* на отражение, затухание отражения | 回波损耗, "
    "回波損耗, 回波损失, 回损, 反射损耗, 反射損失, 返回损耗",
    "reflection": "refleksi, koefisien refleksi, koefisien pantul* | reflexión, "
    "coeficiente de reflexión | reflexão, coeficiente de reflexão | reflexionsfaktor, "
    "reflexionskoeffizient | réflexion, coefficient de réflexion | отражени*, коэф* отражения | "
    "反射系数, 反射係數",
    "VSWR": "rasio gelombang berdiri | roe, relación de onda* estacionaria* | "
    "relação de onda* estacionária* | swv, stehwellenverhältnis | ros, "
    "rapport d'onde* stationnaire* | ксв, ксвн, коэф* стоячей волны | 电压驻波比, 驻波比, "
    "駐波比, 驻波",
    "insertion loss": "rugi sisipan, rugi penyisipan | pérdida* de inserción, "
    "pérdida* por inserción | perda* de inserção, perda* por inserção | einfüge*, "
    "einfügungsdämpfung, durchgangsdämpfung | perte* d'insertion | вносим* потер*, "
    "вносим* затухание | 插入损耗, 插入損耗, 插损",
    "transmission": "transmisi | transmisión | transmissão | übertragung*, transmissionsfaktor | "
    "| коэф* передачи | 传输系数, 传输",
    "isolation": "isolasi | aislamiento | isolamento, isolação | entkopplung | découplage | "
    "развязка | 隔离度, 隔离",
    "coupling": "kopling | acoplamiento, acoplo | acoplamento | kopplung, verkopplung | "
    "couplage | коэф* связи | 耦合度, 互耦",
    "attenuation": "redaman, atenuasi | atenuación | atenuação | dämpfung | atténuation, "
    "affaiblissement | затухани*, ослаблени* | 衰减",
    "gain": "penguatan, perolehan | ganancia* | ganho* | gewinn, antennengewinn, verstärkung | | "
    "усилени*, коэф* усиления, ку | 增益",
    "directivity": "direktivitas, keterarahan | directividad | diretividade, directividade | "
    "richtfaktor, richtwirkung | directivité | кнд | 方向性系数, 方向性",
    "efficiency": "efisiensi | eficiencia, rendimiento | eficiência, rendimento | wirkungsgrad, "
    "effizienz | efficacité, rendement | кпд, эффективность | 效率",
    "axial ratio": "rasio aksial | relación axial | razão axial | achsenverhältnis, "
    "achsverhältnis | rapport axial, taux d'ellipticité | коэф* эллиптичности | 轴比, 軸比",
    "antenna factor": "faktor antena | factor de antena | fator de antena | antennenfaktor | "
    "facteur d'antenne | антенный фактор, коэф* калибровки | 天线系数, 天线因子",
    "received": "terima, diterima | recibid* | recebid* | empfangen* | reçu, reçue | принят* | "
    "接收",
    "noise": "derau | ruido | ruído | rauschen, rauschzahl | bruit | шум, шума | 噪声",
    "voltage": "tegangan | tensión, voltaje | tensão | spannung | | напряжение | 电压",
    "angle": "sudut | ángulo* | ângulo* | winkel, drehwinkel | | угол, углы | 角度",
    "azimuth": "azimut | acimut | azimute | azimutwinkel | | азимут* | 方位角, 方位",
    "elevation": "elevasi | elevación | elevação | elevationswinkel, höhenwinkel | élévation | "
    "угол места | 俯仰角, 仰角",
    "level": "aras, taraf | nivel | nível | pegel, empfangspegel | niveau | уровень, уровни | "
    "电平, 電平",
    "power": "daya | potencia | potência | leistung, empfangsleistung | puissance | мощност* | "
    "功率",
    "magnitude": "magnitudo | magnitud, módulo | | betrag | | модуль | 幅度, 幅值, 模值",
    "amplitude": "amplitudo | amplitud | | | | амплитуд* | 振幅",
    "phase": "fasa | fase | fase | phasenwinkel | | фаза, фазы | 相位",
    "real": "riil | parte real | parte real | realteil | partie réelle, réel, réelle | "
    "действ* часть, веществ* часть | 实部, 實部",
    "imaginary": "imajiner | parte imaginaria, imaginari* | parte imaginária | imaginärteil | "
    "partie imaginaire, imaginaire | мним* часть | 虚部, 虛部",
    "impedance": "impedansi | impedancia | impedância | impedanz | impédance | импеданс | 阻抗",
    "resistance": "resistansi | resistencia | resistência | wirkwiderstand | résistance | "
    "активное сопротивление | 电阻",
    "reactance": "reaktansi | reactancia | reatância | blindwiderstand, reaktanz | réactance | "
    "реактивное сопротивление | 电抗",
    "time": "waktu | tiempo | tempo | zeit | temps | время | 时间, 時間",
    "distance": "jarak | distancia | distância | abstand | | расстояние | 距离",
    "temperature": "suhu | temperatura | | temperatur | température | температура | 温度",
    "limit": "batas | límite | limite | grenzwert, grenze | | предел | 限值",
}
_UNITS = {"Гц": "Hz", "кГц": "kHz", "МГц": "MHz", "ГГц": "GHz", "Ом": "ohm", "град": "deg"}
_UNITS |= {"Мгц": "MHz", "мгц": "MHz", "Ггц": "GHz", "ггц": "GHz", "гц": "Hz"}
_UNITS |= {"hertz": "Hz", "kilohertz": "kHz", "megahertz": "MHz", "gigahertz": "GHz"}
_UNITS |= {"дБ": "dB", "дБм": "dBm", "дБи": "dBi", "дБд": "dBd", "рад": "rad"}
_UNITS |= {"мВ": "mV", "мкВ": "uV", "дБмкВ": "dBuV", "Вт": "W", "мВт": "mW", "мкВт": "uW"}
_UNITS |= dict.fromkeys(("derajat", "grados", "graus", "Grad", "degrés", "度"), "deg")
_UNITS |= {"赫兹": "Hz", "千赫": "kHz", "兆赫": "MHz", "吉赫": "GHz", "分贝": "dB", "欧姆": "ohm"}
_CYRILLIC_OR_CHINESE = re.compile("[\u0400-\u04ff\u4e00-\u9fff]")
_FOREIGN_UNIT = re.compile(rf"(?<![^\W\d_])(?:{'|'.join(_UNITS)})(?![^\W\d_])")
_LONGEST_TEXT = 500


@lru_cache(maxsize=4096)
def in_english(text: str) -> str:
    """With the known words in English: `Ganancia (dB)` is `gain (dB)`. The rest is unchanged."""
    start = unicodedata.normalize("NFC", text[:_LONGEST_TEXT])
    folded, translated, done = _folded(start), "", 0
    pattern, english = _pattern(bool(_CYRILLIC_OR_CHINESE.search(start)))
    for found in pattern.finditer(folded):
        word = english[(found.lastindex or 1) - 1]
        # Chinese sets no spaces between words.
        translated += start[done : found.start()]
        before = " " * translated[-1:].isalnum()
        after = " " * start[found.end() : found.end() + 1].isalnum()
        translated += f"{before}{word}{after}"
        done = found.end()
    return translated + start[done:] + text[_LONGEST_TEXT:]


def whole_word(pattern: str) -> re.Pattern[str]:
    """Whole, or run together with what it applies to, as in dbS11 and reTrc1."""
    return re.compile(rf"(?<![^\W\d_])(?:{pattern})(?:(?![^\W\d_])|(?=s\d\d|trc\d|mem\d))")


def in_latin_units(text: str) -> str:
    """`Частота, МГц` as `Частота, MHz`."""
    return _FOREIGN_UNIT.sub(lambda unit: _UNITS[unit[0]], text)


def has_known_word(text: str) -> bool:
    """Whether it holds a Russian or Chinese word of the table, which proves its code page."""
    lines = [line for line in text.split("\n") if _CYRILLIC_OR_CHINESE.search(line)]
    return any(
        _CYRILLIC_OR_CHINESE.findall(in_english(in_latin_units(line)))
        != _CYRILLIC_OR_CHINESE.findall(line)
        for line in lines[:50]
    )


def _folded(text: str) -> str:
    """In lower case and without accents, letter for letter, since people leave accents out."""
    if text.isascii():
        return text.lower()
    plain = (unicodedata.normalize("NFD", letter)[0].lower()[0] for letter in text)
    return "".join(plain).replace("’", "'")


@cache
def _pattern(with_other_scripts: bool) -> tuple[re.Pattern[str], list[str]]:
    """Longer phrases come first, so that `угол места` is not read as `угол`."""
    phrases = {
        phrase: english
        for english, row in WORDS.items()
        for entry in row.split("|")[: None if with_other_scripts else LANGUAGES.index("Russian")]
        for phrase in map(str.strip, entry.split(","))
        if phrase
    }
    ordered = sorted(phrases, key=len, reverse=True)
    spelt = [phrase for phrase in ordered if phrase[0] < "\u4e00"]
    chinese = [phrase for phrase in ordered if phrase[0] >= "\u4e00"]
    words = "|".join(f"({_spellings(phrase)})" for phrase in spelt)
    pattern = "|".join(
        [f"(?<![a-zа-я])(?:{words})(?![a-zа-я])", *(f"({each})" for each in chinese)]
    )
    return re.compile(pattern), [phrases[phrase] for phrase in (*spelt, *chinese)]


def _spellings(phrase: str) -> str:
    umlauts_spelt_out = re.sub("[äöü]", r"\g<0>e?", phrase)
    return _folded(umlauts_spelt_out).replace("*", "[a-zßа-я]*").replace(" ", "[ ._-]{0,2}")
