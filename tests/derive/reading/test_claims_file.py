import pytest

from derive import InputError
from derive.reading.claims_file import Claim, load_claims

CLAIMS = r"""
[[claim]]
id = "eq 3"
result = "cm_velocity"
formula = '\frac{\tau}{2} + \nu'
assume = "F_w < 0"

[[claim]]
id = 3.10
result = 14
formula = [0.50, "α"]
assume = ["w_0 > 0", "t > 1"]
"""
EXPECTED = [
    Claim("eq 3", "cm_velocity", r"\frac{\tau}{2} + \nu", ("F_w < 0",)),
    Claim("3.10", "14", "[0.50, α]", ("w_0 > 0", "t > 1")),
]


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        path = tmp_path / "claims.toml"
        path.write_bytes(text.encode(encoding))
        return load_claims(path)

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_claims_keep_their_order_and_their_text(load, encoding):
    assert load(CLAIMS.replace("\n", "\r\n"), encoding) == EXPECTED


@pytest.mark.parametrize(
    ("plain", "typed"),
    [
        ("'", '"'),
        ("'", '"""'),
        ("'", "'''"),
        (r"'\frac{\tau}{2} + \nu'", r'"\\frac{\\tau}{2} + \\nu"'),
        (" ", "\N{NO-BREAK SPACE}"),
        ("claim", "Claim"),
        ("formula", "FORMULA"),
        ('\n[[claim]]\nid = "', 'version = 1\n[[claim]]\nid = "'),
    ],
)
def test_backslashes_survive_any_quotes_and_keys_any_case(load, plain, typed):
    assert load(CLAIMS.replace(plain, typed)) == EXPECTED


@pytest.mark.parametrize(
    ("right", "wrong", "cause"),
    [
        ("[[claim]]", "[[claims]]", "Did you mean claim"),
        ('assume = "', 'asume = "', "claim eq 3: unknown key asume. Did you mean assume"),
        ("result = 14", "", "claim 3.10: it has no result"),
        ("3.10", '""', "claim number 2: it has no id"),
        ("3.10", '"eq 3"', "two claims have the id eq 3"),
        ("14", "true", "result must be text"),
        ("14", "[14, 15]", "result must be text"),
        pytest.param(CLAIMS, CLAIMS * 501, "1002 claims, beyond the limit of 1000", id="many"),
        pytest.param(CLAIMS, "claim = 1", r"no \[\[claim\]\] table", id="no table"),
    ],
)
def test_message_names_the_file_the_claim_and_the_cause(load, right, wrong, cause):
    with pytest.raises(InputError, match=rf"claims\.toml: .*{cause}"):
        load(CLAIMS.replace(right, wrong))
