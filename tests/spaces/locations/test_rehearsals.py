import qapcore
from qapcore.spaces.catalogue import model_named
from qapcore.spaces.locations.bounds import relaxation
from qapcore.spaces.locations.single import searcher


def test_the_rehearsals_call_the_kernels_that_a_search_needs_late(monkeypatch):
    called = set()

    def watch(module, name, kind=lambda *given: None):
        kernel = getattr(module, name)
        monkeypatch.setattr(
            module, name, lambda *given: called.add((name, kind(*given))) or kernel(*given)
        )

    watch(searcher, "anneal", lambda data, *rest: data.flows.dtype.name)
    watch(relaxation, "reflect")
    for model in ("single", "shared"):
        for project, method in model_named(model).solver().rehearsals:
            qapcore.solve(project, method, iterations=20, threads=1)
    assert called == {("anneal", "int32"), ("anneal", "float64"), ("reflect", None)}
