from contextlib import suppress
from typing import get_args

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.injection import Injection, Role
from drivers.sequence_table import PlannedInjection, SequenceTableError, read_sequence_table, role_from_type

PLAIN = "Vial,Sample,Type,Injections,Amount\n1,Étalon,Standard,2,0.25\n1,Étalon,Control,1,\n2,Lot 7,Unknown,1,12.5\n"
PLANNED = [
    PlannedInjection("Étalon", "standard", 0.25, "1", 1, 1, last_of_vial=False, last_of_row=False),
    PlannedInjection("Étalon", "standard", 0.25, "1", 1, 2, last_of_vial=False, last_of_row=True),
    PlannedInjection("Étalon", "check", None, "1", 2, 1, last_of_vial=True, last_of_row=True),
    PlannedInjection("Lot 7", "sample", 12.5, "2", 3, 1, last_of_sequence=True),
]


@pytest.fixture
def read(tmp_path):
    def read(content, encoding=None):
        (tmp_path / "table.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_sequence_table(tmp_path / "table.csv", encoding)

    return read


def headed(heading):
    return heading + "\n" + PLAIN.partition("\n")[2]


SAVED = {
    "plain": PLAIN,
    "marked": PLAIN.encode("utf-8-sig"),
    "unicode text": PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": PLAIN.encode("cp1252"),
    "old mac": PLAIN.replace("\n", "\r"),
    "semicolons": "sep=;\n" + PLAIN.replace(",", ";").replace(".", ","),
    "quoted commas": PLAIN.replace("0.25", '"0,25"').replace("12.5", '"12,5"'),
    "titled": "Name,Assay 12,,,\n,,,,\n" + PLAIN,
    "empty rows": PLAIN.replace("\n", "\n,,,,\n\n"),
    "spaced": PLAIN.replace(",", " , "),
    "indexed": "".join(f"{number or ''},{line},x\n" for number, line in enumerate(PLAIN.splitlines())),
    "counts as decimals": PLAIN.replace(",2,", ",2.0,"),
    "wide digits": PLAIN.replace("12.5", "１２．５"),
    "wide letters": PLAIN.replace("Standard", "Ｓｔａｎｄａｒｄ").replace("Sample", "Ｓａｍｐｌｅ"),
    "vials as decimals": PLAIN.replace("\n1,", "\n1.0,"),
    "padded with NUL": PLAIN.replace("Lot 7", "Lot 7\0\0"),
    "wrapped cell": PLAIN.replace("Lot 7", '"Lot\n7"'),
    "units row": headed("Vial,Sample,Type,Injections,Amount\n-,-,-,-,[mg]"),
    "upper case": headed("VIAL,SAMPLE,TYPE,INJECTIONS,AMOUNT"),
    "chemstation": headed("Location,Sample Name,Sample Type,Inj/Location,Sample Amount"),
    "empower": headed("Vial,SampleName,Function,# of Injs,SampleWeight"),
    "with units": headed("Vial#,Name,Injection Type,No. of injections,Conc. [mg/mL]"),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_however_it_was_saved_it_is_the_same_table(read, content):
    assert read(content) == PLANNED


def test_every_role_can_be_given(read):
    roles = list(get_args(Role))
    assert [entry.role for entry in read("Sample,Role\n" + "".join(f"A,{role}\n" for role in roles))] == roles


def test_a_named_code_page_is_used(read):
    assert read("Sample\nΔείγμα\n".encode("cp1253"), "cp1253")[0].sample == "Δείγμα"


def test_one_column_keeps_commas_in_its_names(read):
    assert [entry.sample for entry in read('Sample\n2,4-D\n"1,2-DCE"\n')] == ["2,4-D", "1,2-DCE"]


def test_steps_are_passed_over_and_nameless_vials_are_not(read):
    table = "Line,Vial,SampleName,Function,Data File\n1,,,Equilibrate\n2,7,,Inject Standards,a.D\n3,8,B,Odd\n4\n"
    assert [(entry.row, entry.sample, entry.role, entry.data_file) for entry in read(table)] == [
        (2, "vial 7", "standard", "a.D"),
        (3, "B", None, None),
    ]


@pytest.mark.parametrize(
    ("separator", "written", "amounts"),
    [
        (",", ["1.250", "0"], [1.25, None]),
        (";", ["1,250"], [1.25]),
        (";", ["1.250", "0,5", "1.234,5"], [1250, 0.5, 1234.5]),
        (",", ["1,250", "0.5", "1,234.5", "2e-3"], [1250, 0.5, 1234.5, 0.002]),
    ],
)
def test_the_decimal_mark_is_taken_from_the_whole_column(read, separator, written, amounts):
    table = f"Sample{separator}Amount\n" + "".join(f'A{separator}"{text}"\n' for text in written)
    assert [entry.amount for entry in read(table)] == amounts


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no column is headed"),
        ("Vial,Role\nA1,blank\nA2,sample\nA3,check\n", "no column is headed"),
        ("1,Std,Standard\n2,Lot 7,Sample\n3,Lot 8,Unknown\n", "no column is headed"),
        ("Sample,Vial\n", "lists no injections"),
        ("Sample,Role\nA,Standrd\n", 'line 2: "Standrd" is not a role'),
        ("Sample,Injections\n\nA,1.5\n", 'line 3: "1.5" is not a number of injections'),
        ("Sample,Injections\nA,99999\nB,99999\n", "more than 100,000"),
        ('Sample,Amount\nA,"1,250"\n', "two ways"),
        ("Sample,Amount\nA,-1\n", "not an amount"),
        ("Sample,Amount\nA,0,5\n", "more cells than the heading"),
        ("Sample,Amount\n,5\n", "neither a sample name nor a vial"),
        ('Sample,Vial\n"A,1\nB,2\n', "quotation mark"),
        ("Sample,sample\nA,B\n", "two columns"),
        (b"PK\x03\x04", "save it as CSV"),
    ],
)
def test_what_cannot_be_trusted_is_refused_with_its_cause(read, content, message):
    with pytest.raises(SequenceTableError, match=rf"table\.csv.*{message}"):
        read(content)


@given(st.integers(0, len(PLAIN)), st.integers(0, 9), st.binary(max_size=6))
def test_damage_gives_a_table_or_a_refusal(read, at, cut, junk):
    with suppress(SequenceTableError):
        assert all(entry.sample for entry in read(PLAIN.encode()[:at] + junk + PLAIN.encode()[at + cut :]))


def test_an_entry_adds_to_an_injection_and_erases_nothing():
    injection = PlannedInjection("Std", row=4).applied_to(Injection("a.cdf", "a", (), "andi-cdf", vial="9"))
    assert (injection.sample, injection.row, injection.vial, injection.last_of_row) == ("Std", 4, "9", True)


@pytest.mark.parametrize(
    ("role", "words"),
    [
        ("standard", ["1:Standard", "1:Standard:(I)", "Calibration Standard", "CALIB", "Inject Standards", "Std."]),
        ("blank", ["Blank", "Double blank", "Solvent"]),
        ("check", ["Control", "QC", "Check Standard", "Inject Controls", "CTRLSAMP"]),
        ("sample", ["Unknown", "0:Unknown", "Sample", "Inject Samples"]),
        (None, [None, "", "3", "Equilibrate", "Non-standard"]),
    ],
)
def test_the_data_systems_words_give_roles(role, words):
    assert [role_from_type(word) for word in words] == [role] * len(words)
