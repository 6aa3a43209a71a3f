"""Every public name and field is documented, and every public function has an example that runs."""

import ast
import doctest
import inspect
import itertools

import pytest

import cliquegpu

PUBLIC = [getattr(cliquegpu, name) for name in cliquegpu.__all__]
MEMBERS = [getattr(cliquegpu.Graph, name) for name in vars(cliquegpu.Graph) if name[0] != "_"]
FUNCTIONS = [one for one in PUBLIC + MEMBERS if inspect.isfunction(one)]


def test_every_name_has_a_docstring():
    assert [one for one in PUBLIC + MEMBERS if not one.__doc__] == []


@pytest.mark.parametrize("kind", [cliquegpu.Result, cliquegpu.Progress])
def test_every_field_has_a_docstring(kind):
    body = ast.parse(inspect.getsource(kind)).body[0].body
    documented = {
        field.target.id
        for field, after in itertools.pairwise(body)
        if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr)
    }
    assert documented == set(kind.__dataclass_fields__)


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda one: one.__name__)
def test_the_example_runs(function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"cliquegpu": cliquegpu}
    example = doctest.DocTestParser().get_doctest(
        function.__doc__, names, function.__name__, None, 0
    )
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted > failed == 0
