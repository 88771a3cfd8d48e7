"""What PRIMAP2 calls our gases, totals and category scheme."""

from asfiled.domain.gases import GHG, SPECIES
from asfiled.domain.identifiers import WITH_LULUCF, WITHOUT_LULUCF

OURS = "asfiled"
"""The source of our own exports, and the terminology of their scenario, which is the submission."""

CRF = "CRF"
"""The terminology under which CRF and CRT codes are written."""

ENTITIES = {gas: gas.replace("-", "") for gas in SPECIES} | {
    "HFCs": "HFCS",
    "PFCs": "PFCS",
    "HFCs+PFCs": "UnspMixOfHFCsPFCs",
    "other": "OTHERGHG",
    GHG: "KYOTOGHG",
}

TOTAL_CODES = {WITH_LULUCF: "0", WITHOUT_LULUCF: "M.0.EL"}
