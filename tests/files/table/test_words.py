import pytest

from antbench.files.table.words import LANGUAGES, WORDS, in_english

HEADERS = {
    "frequency": "Frekuensi|Frecuencia|Frequência|Frequenz|FREQUENCE|Частота|频率",
    "return loss": "Rugi-rugi balik|Perdidas de retorno|Perda_de_retorno|Rueckflussdaempfung|"
    "Pertes de retour|Возвратные потери|回波损耗",
    "gain": "Penguatan|Ganancia|Ganho|Antennengewinn|gain|Коэф. усиления|增益",
    "angle": "Sudut|Ángulo|Angulo|Winkel|angle|Угол|角度",
    "level": "Aras|Nivel|Nível|Pegel|Niveau|Уровень|电平",
    "elevation": "Угол места|俯仰角",
}


@pytest.mark.parametrize("english", HEADERS)
def test_headers_in_each_language(english):
    for header in HEADERS[english].split("|"):
        assert in_english(f"{header} (dB)") == f"{english} (dB)"


def test_other_text_is_unchanged():
    for text in ("Board B", "dB(S(1,1)) []", "Cross-pol", "Rose", "Образец 2", "Frequency / GHz"):
        assert in_english(text) == text


def test_chinese_words_are_set_apart():
    assert in_english("天线增益dBi") == "天线 gain dBi"


def test_every_row_has_a_place_for_each_language():
    assert {row.count("|") + 1 for row in WORDS.values()} == {len(LANGUAGES)}
