"""Every public name and field is documented, and every public name has an example that runs."""

import ast
import doctest
import inspect
import itertools

import pytest

import cliquegpu

PUBLIC = [getattr(cliquegpu, name) for name in cliquegpu.__all__]
MEMBER_NAMES = [name for name in dir(cliquegpu.Graph) if name[0] != "_"]
MEMBERS = [getattr(cliquegpu.Graph, name) for name in MEMBER_NAMES]
NAMED = dict(zip([*cliquegpu.__all__, *MEMBER_NAMES], PUBLIC + MEMBERS, strict=True))


@pytest.mark.parametrize("kind", [cliquegpu.Result, cliquegpu.Progress])
def test_every_field_has_a_docstring(kind):
    body = ast.parse(inspect.getsource(kind)).body[0].body
    documented = {
        field.target.id
        for field, after in itertools.pairwise(body)
        if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr)
    }
    assert documented == set(kind.__dataclass_fields__)


@pytest.mark.parametrize("name", NAMED)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"cliquegpu": cliquegpu}
    example = doctest.DocTestParser().get_doctest(NAMED[name].__doc__, names, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted > failed == 0
