import pytest

from asfiled.domain.codes import match_key, standard_spelling
from asfiled.domain.parties import party_code


@pytest.mark.parametrize(
    ("written", "standard"),
    [
        ("1a2gviii", "1.A.2.g.viii"),
        ("1.A.3.bi", "1.A.3.b.i"),
        ("1B2ciia", "1.B.2.c.ii.a"),
        ("2B10", "2.B.10"),
        ("3Da1", "3.D.a.1"),
        ("1-A-1", "1.A.1"),
        ("1.AA.1", "1.A.1"),
        ("1ab", "1.AB"),
        ("2.b.1.Plant-North", "2.B.1.Plant-North"),
    ],
)
def test_a_code_has_one_standard_spelling(written, standard):
    assert standard_spelling(written) == standard
    assert match_key(written) == match_key(standard)


@pytest.mark.parametrize(
    "code", ["4.10", "11", "KP.A.1", "4.A.mix", "3.ha", "4(II)", "1.A.plant-1", "4.A.NZ"]
)
def test_a_code_of_the_users_own_is_kept(code):
    assert standard_spelling(code) == code


def test_a_dot_between_digits_counts():
    assert match_key("kpa1") == match_key("KP.A.1")
    assert match_key("1.11") != match_key("11.1")


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("EUROPEAN UNION", "EUA"),
        ("European Union (Convention)", "EUA"),
        ("European Union (KP)", "EUC"),
        ("Cote d'Ivoire", "CIV"),
        ("Congo", "COG"),
        ("Democratic Republic of the Congo", "COD"),
        ("Democratic People's Republic of Korea", "PRK"),
        ("Republic of Korea", "KOR"),
        ("Micronesia (Federated States of)", "FSM"),
        ("United Republic of Tanzania", "TZA"),
        ("The former Yugoslav Republic of Macedonia", "MKD"),
        ("Annex I", None),
    ],
)
def test_a_party_is_found_by_the_unfcccs_name_for_it(name, code):
    assert party_code(name) == code
