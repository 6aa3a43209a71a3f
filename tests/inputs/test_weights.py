import pytest

from cliquegpu import InputError, solve
from cliquegpu.inputs.tables.weights import read_weights


@pytest.mark.parametrize(
    "content", ["5\n0\n7", "# weights\n3 7\n1 5\n2 0\n", "n 1 5\nn 2 0\nn 3 7"]
)
def test_each_layout(tmp_path, content):
    (tmp_path / "weights").write_text(content)
    assert read_weights(tmp_path / "weights", range(1, 4)).tolist() == [5, 0, 7]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("5.0\n1e3\n+7.", [5, 1000, 7]),
        ("5\n-1\n-0", [5, -1, 0]),
        ("5\n.25\n1E-3", [5.0, 0.25, 0.001]),
        ("1\n2\n3e30", [1.0, 2.0, 3e30]),
    ],
)
def test_weights_are_real_only_if_one_must_be(tmp_path, content, expected):
    (tmp_path / "weights").write_text(content)
    assert repr(read_weights(tmp_path / "weights", range(1, 4)).tolist()) == repr(expected)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("5\n6\n", "has 2 weights for 3 vertices"),
        ("5\n6\n7\n8\n", "line 4: more weights than"),
        ("1 5 6\n3 5 7\n2 1 1\n", "cannot tell which column holds the weights"),
        ("1 5\n6\n", "line 2: expected a vertex and its weight"),
        ("5\nnan\n7\n", "line 2: a weight must be a finite number"),
        ("1 5\n2 1,500\n3 7\n", "line 2: .* decimals or thousands"),
        ("1;0.5\n2;1,5\n3;7\n", "line 2: .* decimals or thousands"),
        ("id,weight\n1,2\n2,1,5\n3,7\n", "line 3: .* a decimal comma needs quotes"),
        ("0 5\n1 6\n2 7\n", "'3' has none, and the graph has no '0'"),
        ("5\n1e999\n7\n", "line 2: the weights add up to more than 1e\\+300"),
        ("5\n1e-999\n7\n", "line 2: a weight is too close to 0"),
        (f"{2**60 + 1}\n0.5\n7\n", f"the weight {2**60 + 1} has too many digits"),
    ],
)
def test_errors(tmp_path, content, message):
    (tmp_path / "weights").write_text(content)
    with pytest.raises(InputError, match=message):
        read_weights(tmp_path / "weights", range(1, 4))


@pytest.mark.parametrize(
    "content",
    ['name,score\n"a,b",3\nJon Snow,1.5\n\n0,2\n"#c",4\n', '"a,b" 3\nJon Snow 1.5\n0 2\n"#c" 4\n'],
)
def test_names_may_hold_any_separator(tmp_path, content):
    (tmp_path / "weights").write_text(content)
    labels = ["Jon Snow", 0, "a,b", "#c"]
    assert read_weights(tmp_path / "weights", labels).tolist() == [1.5, 2, 3, 4]


@pytest.mark.parametrize("labels", [("Uma", "Vic", "Wes"), (1, 2, 3), (0, 1, 2), (70, 8, 9)])
@pytest.mark.parametrize(
    "form",
    [
        '"vertex","mass"\n"{a}","4"\n"{b}","0.25"\n"{c}","9"\n',
        "weight\tvertex\n9\t{c}\n4\t{a}\n0.25\t{b}\n",
        "4,{a}\n0.25,{b}\n9,{c}\n",
        "Id,Colour,Degree,Weight\n{a},red,1,4\n{b},red,2,0.25\n{c},blue,1,9\n",
        "node,size,\n{a},4,\n{b},0.25,\n{c},9,\n",
        "Knoten;Gewicht\n{a};4\n{b};0,25\n{c};9\n",
        "{a} 4\n{b} 0,25\n{c} 9\n",
        '{a},4\n{b},"0,25"\n{c},9\n',
        ",0\n{a},4\n{b},0.25\n{c},9\n",
        ",which,mass\n0,{c},9\n1,{a},4\n2,{b},0.25\n",
        '"name" "mass"\n"1" "{c}" 9\n"2" "{a}" 4\n"3" "{b}" 0.25\n',
        "Our weights\n\nname,weight\n{a},4\n{b},0.25\n{c},9\n",
    ],
)
def test_tables_of_weights(tmp_path, form, labels):
    (tmp_path / "weights").write_text(form.format(**dict(zip("abc", labels, strict=True))))
    assert read_weights(tmp_path / "weights", labels).tolist() == [4, 0.25, 9]


def test_a_lone_column_may_have_decimal_commas(tmp_path):
    (tmp_path / "weights").write_text("5\n0,5\n7,25\n")
    assert read_weights(tmp_path / "weights", range(1, 4)).tolist() == [5, 0.5, 7.25]
    with pytest.raises(InputError, match="expected a label of the graph beside each weight"):
        read_weights(tmp_path / "weights", "abc")


def test_weights_of_other_vertices_get_a_notice(tmp_path, caplog):
    (tmp_path / "weights").write_text("Uma 1\nVic 2\nWes 3\n")
    assert read_weights(tmp_path / "weights", ["Wes", "Vic"]).tolist() == [3, 2]
    assert "1 vertices that the graph lacks, such as 'Uma'" in caplog.text


@pytest.mark.parametrize(
    "content",
    [
        "p edge 2 1\nn 1 heavy\ne 1 2\n",
        "p edge 2 1\nv 1 5\nv 1 6\ne 1 2\n",
        f"2 1 10\n{2**62} 2\n{2**62} 1\n",
        'graph [ node [ id 1 weight "x" ] node [ id 2 ] edge [ source 1 target 2 ] ]',
    ],
)
def test_a_wrong_weight_does_no_harm_where_it_goes_unused(tmp_path, content):
    (file := tmp_path / "graph").write_text(content)
    with pytest.raises(InputError, match="weigh"):
        solve(file)
    assert solve(file, weights="none").weight == 2
