import pytest

from cliquegpu import InputError
from cliquegpu.formats.weights import read_weights


@pytest.mark.parametrize(
    "content", ["5\n0\n7", "# weights\n3 7\n1 5\n2 0\n", "n 1 5\nn 2 0\nn 3 7"]
)
def test_each_layout(tmp_path, content):
    (tmp_path / "weights").write_text(content)
    assert read_weights(tmp_path / "weights", 3).tolist() == [5, 0, 7]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("5\n6\n", "has 2 weights for 3 vertices"),
        ("5\n6\n7\n8\n", "line 4: more weights than"),
        ("5 6 7\n", "line 1: expected WEIGHT"),
        ("1 5\n6\n", "line 2: expected WEIGHT"),
        ("5\nnan\n7\n", "line 2: a weight must be a whole number"),
    ],
)
def test_errors(tmp_path, content, message):
    (tmp_path / "weights").write_text(content)
    with pytest.raises(InputError, match=message):
        read_weights(tmp_path / "weights", 3)
