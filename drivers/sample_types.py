"""The data systems' words for what an injection is for."""

import re

from drivers.injection import Role

_WORDS: dict[Role, str] = {
    "standard": """standard, std, calibration, calibration standard, calibrant, calib, cal, cal std, bracket standard,
        bracketing standard, reference standard, system suitability, suitability, sys suit, sst""",
    "blank": "blank, double blank, solvent, solvent blank, matrix blank, blank run, blk",
    "check": """check, check standard, control, control sample, ctrl samp, qc, qc check, qc sample, quality control,
        validation""",
    "resolution": "resolution, resolution solution, resolution mixture",
    "sensitivity": "sensitivity, sensitivity solution, sensitivity check",
    "sample": "sample, unknown, unk, analyte, spiked, unspiked",
    "ignored": "ignored, ignore",
}
_ROLES = {"".join(word.split()): role for role, words in _WORDS.items() for word in words.split(",")}


def role_from_type(sample_type: str | None) -> Role | None:
    """The role that a sample type such as "1:Standard" or "Inject Controls" stands for. None if it is not known."""
    # Around the word itself LabSolutions writes a code and a calibration flag, as in "1:Standard:(I)".
    word = re.sub(r"\(.*?\)|[\W\d_]", "", (sample_type or "").casefold()).removeprefix("inject")
    return _ROLES.get(word) or _ROLES.get(word.removesuffix("s"))
