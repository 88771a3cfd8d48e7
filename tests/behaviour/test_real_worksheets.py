"""The UK's 2022 → 2023 from its workbooks to a check with no error. The reasons are made up."""

from filling_in import answer_all, rows_of


def test_five_commands_explain_a_national_filing(shared, cli, tmp_path):
    assert cli("import --seal", shared / "data/crf/GBR_2022").code == 0
    assert cli("import --complete", shared / "data/crf/GBR_2023").code == 0
    assert cli("worksheet 2023 -o experts --by sector").code == 0
    files = sorted((tmp_path / "experts").iterdir())
    assert len({(row["category"], row["gas"]) for file in files for row in rows_of(file).values()}) >= 169
    assert sum(map(answer_all, files)) <= 120
    assert cli("apply experts").code == 0
    assert cli("check 2023").code == 0
    total = cli("progress 2023 --format csv").rows[-1]
    assert (total["answered"], float(total["unexplained"])) == (total["findings"], 0)
    assert float(total["derived"]) >= 0.8 * float(total["change"])
