import pytest

from engine.model.errors import InputError
from engine.model.rules import CODES, read_rule_set, rule_set


@pytest.mark.parametrize("code", CODES)
def test_a_saved_rule_set_reads_back(tmp_path, code):
    (tmp_path / "rules.toml").write_text(rule_set(code).to_toml(), encoding="utf-8")
    assert read_rule_set(tmp_path / "rules.toml") == rule_set(code)


@pytest.mark.parametrize(
    "rule, words",
    [
        ("dayz = 3", "'dayz' is not known"),
        ("depth_above_pct = 50", "needs one deadline"),
        ("days = -1", "0 or more"),
        ("days = 'soon'", "0 or more"),
        ("days = 1\nplace = 'bend'", "place 'bend'"),
        ("days = ", "not valid TOML"),
    ],
)
def test_a_faulty_rule_is_refused(tmp_path, rule, words):
    (tmp_path / "rules.toml").write_text(f"name = 'Ours'\n[[rule]]\nname = 'r'\n{rule}\n")
    with pytest.raises(InputError, match=f"rules.toml: .*{words}"):
        read_rule_set(tmp_path / "rules.toml")
