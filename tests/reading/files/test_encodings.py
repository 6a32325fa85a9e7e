"""Short tables in the code pages that spreadsheets are exported in."""

import gzip

import pytest

import qapcore
from qapcore.errors import InputError
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.encodings import ENCODINGS, NEVER_GUESSED, codec_of, decode
from qapcore.reading.files.grid import Source
from tests.reading.making import flows_of, read, reading, xlsx

NAMES = {
    "Säge,Fräse,Prüfung,Schweißen,Qualität": "cp1252 cp850 mac-roman",
    "Découpe,Perçage,Contrôle,Pièces,Bibliothèque": "cp1252 cp850 mac-roman",
    "Almacén,Recepción,Baño,Fundición,Línea 1ª": "cp1252",
    "Expedição,Inspeção,Armazém,Peças,Prontidão": "cp1252",
    "Qualità,Caffè,Unità 2,Tornio n° 3,Più": "cp1252",
    "Såg,Fräs,Målning,Förråd,Mätning": "cp1252",
    "Fræser,Værksted,Køling,Måling,Tørring": "cp1252",
    "Café,Oven 200°C,Plate 3×5,Men’s room,Ø 20": "cp1252",
    "Koşu bandı,Kürek,Ağırlık,Göğüs pres,Çıkış": "cp1254",
    "Piła,Szlifierka kątowa,Kontrola jakości,Montaż,Gięcie": "cp1250 iso8859-2 cp852",
    "Vrtačka,Svařování,Montáž,Přejímka,Měření": "cp1250",
    "Fűrész,Hegesztő,Fúrógép,Raktár,Köszörű": "cp1250",
    "Bušilica,Skladište,Čišćenje,Točkasto varenje,Montaža": "cp1250",
    "Găurire,Sudură,Recepţie,Tăiere,Maşină": "cp1250",
    "Gręžimas,Sandėlis,Dažymas,Pjūklas,Tikrinimo įranga": "cp1257",
    "Пила,Сверловка,Упаковка,Склад,Токарный": "cp1251 koi8-r cp866",
    "ПИЛА,СВЕРЛОВКА,УПАКОВКА,СКЛАД,ОТК": "cp1251",
    "Різання,Свердління,Склад,Фарбування,Мийка": "cp1251",
    "Πριόνι,Τόρνος,Αποθήκη,Βαφή,Συσκευασία": "cp1253",
    "מסור,מחרטה,מחסן,צביעה,ריתוך": "cp1255",
    "منشار,مخرطة,المخزن,طلاء,تغليف": "cp1256",
    "เลื่อย,เครื่องกลึง,คลังสินค้า,พ่นสี,บรรจุ": "cp874",
    "旋盤,フライス,検査,塗装,組立て": "cp932 euc-jp",
    "ﾌﾗｲｽ,ﾌﾟﾚｽ,ﾄﾞﾘﾙ,検査,梱包": "cp932",
    "车床,铣床,仓库,包装,检验": "gb18030",
    "車床,銑床,倉庫,包裝,檢驗": "big5",
    "선반,밀링,창고,포장,검사": "cp949",
}
TABLES = [(names.split(","), codec) for names, codecs in NAMES.items() for codec in codecs.split()]


def table(names):
    return "Part;Qty;Route\n" + "".join(
        f"P{at};{at};{name} > Pack\n" for at, name in enumerate(names)
    )


def decoded(data, encoding=None):
    return decode(Source("a.csv", data), encoding, Diagnostics())


# chardet takes these for another code page.
GUESSED_WRONGLY = ("Qualità", "Café", "ПИЛА", "ﾌﾗｲｽ")
GUESSED = [
    (names, codec)
    for names, codec in TABLES
    if names[0] not in GUESSED_WRONGLY and codec not in NEVER_GUESSED
]


@pytest.mark.parametrize("plain_rows", [0, 300])
@pytest.mark.parametrize(("names", "codec"), GUESSED)
def test_five_names_are_enough(names, codec, plain_rows):
    written = table(names) + "P;1;Saw > Pack\n" * plain_rows
    text, guess = decoded(written.encode(codec))
    assert (text, guess in ENCODINGS) == (written, True)


@pytest.mark.parametrize(("names", "codec"), TABLES)
def test_a_guess_is_pointed_out_and_the_encoding_can_be_named(names, codec):
    source = Source("a.csv", table(names).encode(codec))
    decode(source, None, diagnostics := Diagnostics())
    assert "--encoding" in diagnostics.warnings[0]
    assert decode(source, codec, diagnostics := Diagnostics()) == (table(names), codec)
    assert not diagnostics.warnings


def test_the_few_names_of_a_long_file_are_found():
    plain = b"P1;1;Saw > Pack\n" * 500_000
    data = plain + table(["Пила", "Склад"]).encode("cp1251") + plain
    assert codec_of(Source("a.csv", data), None, diagnostics := Diagnostics()) == "cp1251"
    assert "--encoding" in diagnostics.warnings[0]


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("codec", ["utf-8", "utf-16-le", "utf-16-be"])
def test_unicode_is_read_with_or_without_a_mark(codec, mark):
    text, label = "Säge;😀\n" * 30_000, codec[:6]
    source = Source("a.csv", (mark + text).encode(codec))
    assert (
        decode(source, None, diagnostics := Diagnostics())
        == decode(source, label, diagnostics)
        == (text, label)
    )
    assert not diagnostics.warnings


@pytest.mark.parametrize("rows", [3, 30_000])
def test_a_file_that_stops_being_utf_8_is_refused(rows):
    with pytest.raises(InputError, match=f"row {rows + 1}: this is not UTF-8"):
        decoded("Säge\n".encode() * rows + "Säge\n".encode("cp1252") * 20)


@pytest.mark.parametrize("encoding", ["klingon", "hex"])
def test_an_unknown_encoding_is_refused(encoding):
    with pytest.raises(InputError, match="There is no encoding"):
        decoded(b"a", encoding)


# chardet takes this for Greek, and reads "Cafι" and "Vιlo".
MISGUESSED = "Program,Members,Sequence\nA,3,Café > Vélo > Tapis\n".encode("cp1252")
FLOW_ROWS = [["From", "To", "Trips"], ["Vélo", "Réception", 5], ["Étirements", "Haltères", 2]]
FLOW_TEXT = "".join(",".join(map(str, row)) + "\n" for row in FLOW_ROWS)


@pytest.mark.parametrize(
    ("name", "data"), [("programs.csv", MISGUESSED), ("programs.csv.gz", gzip.compress(MISGUESSED))]
)
@pytest.mark.parametrize(
    "other",
    [
        {"flows.csv": FLOW_TEXT.encode("cp1252")},
        {"flows.csv": FLOW_TEXT},
        {"flows.xlsx": xlsx({"Flows": FLOW_ROWS})},
    ],
    ids=["guessed", "UTF-8", "a workbook"],
)
def test_a_wrong_guess_makes_no_second_station(name, data, other):
    files = {name: data} | other
    refused = reading(files).with_spellings_checked()
    assert refused.project is None
    fault = '"Vιlo" and "Vélo" seem to be one station, read as cp1253 and as cp1252.'
    assert refused.diagnostics.errors[0].startswith(f"{name}: {fault}")
    corrected = reading(files, encodings={name: "cp1252"}).with_spellings_checked()
    assert flows_of(corrected.checked()) == {
        ("Café", "Vélo"): 3,
        ("Vélo", "Tapis"): 3,
        ("Vélo", "Réception"): 5,
        ("Étirements", "Haltères"): 2,
    }


def test_a_wrong_guess_adds_no_second_station_to_an_open_project(tmp_path):
    project = read({"flows.csv": FLOW_TEXT})
    (path := tmp_path / "programs.csv").write_bytes(MISGUESSED)
    with pytest.raises(InputError, match="seem to be one station"):
        qapcore.update(project, path)


def test_one_encoding_named_for_unlike_files_makes_no_second_station(tmp_path):
    (tmp_path / "programs.csv").write_bytes(MISGUESSED)
    (tmp_path / "flows.csv").write_bytes(FLOW_TEXT.encode())
    with pytest.raises(InputError, match='"VÃ©lo" and "Vélo" seem to be one station'):
        qapcore.read(tmp_path, encoding="cp1252")
