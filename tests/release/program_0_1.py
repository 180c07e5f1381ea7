"""A program written against release 0.1.0, with the names that its docs and notebooks use.

It must run as it stands in every later release. Do not edit it to make a change pass.
"""

import ipywidgets
import numpy as np

import lawmind_nb as lm
import lawmind_nb.drawing.markup
from lawmind_nb import benchmark, figures, widgets
from lawmind_nb.widgets import Controls, Panel, Playback, TreePanel, VerificationPanel
from lawmind_nb.widgets.table import ResultsTable

result = lm.solve("u_t = a u_xx", "u(x,0) = exp(x)", constants=1, timeout=60)
steps = [str(e.solution[0]) for e in result.trace if type(e).__name__ == "Accepted"]
assert steps == ["exp(t + x)", "exp(a*t + x)", "A*exp(a*t + x)"]
assert (result.status, result.conditions_hold) == ("solved", "exactly")
assert result.solution == {"u": result.expression}
assert all([result.reason, result.latex, result.constants, result.seconds])
assert np.allclose(result.function(np.zeros(3), 0.5, a=2), np.e)
assert np.allclose(result.function(x=[0, 0], t=1, A=2), 2 * np.e)
KEYS = "status reason solution constants conditions_hold assumptions others_possible last_verified"
assert {*KEYS.split(), "candidates", "seconds"} <= result.to_dict().keys()
result.save_html("heat.html")

problem = lm.Problem.from_dict(
    {"equations": ["u_t + c u_x = 0"], "conditions": ["u(x,0) = x"], "parameters": {"c": 2}}
)
assert lm.Problem.from_dict(problem.to_dict()) == problem
assert problem == lm.Problem.parse("u_t + c u_x = 0", "u(x,0) = x", parameters={"c": 2})
assert str(problem) == "u_t + c*u_x = 0; u(x,0) = x"
assert [str(name) for name in (*problem.variables, *dict(problem.parameters))] == ["x", "t", "c"]
assert lm.solve(
    "u_t + c u_x = 0",
    "u(x,0) = x",
    conditions="reference",
    strategy="exhaustive",
    terminals="v, 2 v",
    functions="- *",
    budget=5000,
    skip=0,
    timeout=60,
)
wave = lm.solve("u_tt = u_xx", "u(x,0) = exp(x)", timeout=60)
assert wave.next().expression != wave.expression

FIELDS = {
    "Started": "problem options",
    "Seeded": "problem forest symbols held note",
    "StageOpened": "stage kind symbol forest terminals functions pool held",
    "Pruned": "count reason kept",
    "Proposed": "candidate insertions forest",
    "Checked": "candidate check method outcome residual relation point",
    "Accepted": "candidate stage solution held constants whole",
    "Stopped": KEYS,
}
with lm.search(problem, timeout=60) as events:
    for event in events:
        assert all(hasattr(event, name) for name in FIELDS[type(event).__name__].split())
    events.stop()

assert lm.verify(problem, "x - c t + A", constants={"A": 0}, timeout=60)
mistake = lm.verify(problem, answer="x + c t", conditions="reference", timeout=60)
assert isinstance(mistake, lm.Verification)
assert mistake.outcome == "refuted"
assert mistake.verdict.point
right = lm.verify("u_t = k u_xx", ["u(x,0) = 1", "u(0,t) = 0"], "erf(x/(2 sqrt(k t)))")
assert [str(fact) for fact in right.verdict.assumptions] == ["k > 0", "x > 0"]
assert issubclass(lm.ProblemError, ValueError)

result.trace.save("heat.json")
trace = lm.load_trace("heat.json", timeout=60)
assert lm.Result(trace).expression == result.expression
assert (trace.counts().candidates, trace.counts(0).events, trace.thinned) == (3, 1, 0)
assert len(lm.Trace(lm.search(problem), limit=None)) > 2
assert lm.sweep([problem], "results.jsonl", jobs=1, progress=False)[0]["status"] == "solved"

row = benchmark.row(27)
assert lm.solve(row.problem, **row.options)
runs = figures.run_benchmark([1, 101], progress=False)
assert all([runs[1].result, runs[1].known is not None, runs[1].row.problem])
figures.benchmark_table(runs).save("rows.tex")
figures.method_figure(result.trace, stage=2).savefig("method.pdf")
for name in ("benchmark_figure", "case_study_figure", "case_study_table", "counts_table"):
    assert getattr(figures, name)(runs) is not None
assert callable(figures.search_space_figure)
assert callable(figures.misprint_table)
ResultsTable(runs).close()


class SizePanel(Panel):
    name, title = "size", "Nodes"

    def build(self):
        self.count = ipywidgets.Label()
        return [self.count]

    def draw(self, frame):
        forest = frame.proposed.forest if frame.proposed else ()
        self.count.value = str(sum(tree.size for tree in forest))


assert SizePanel(result, step=4).count.value == "5"
assert "<b>" not in lawmind_nb.drawing.markup.text("<b>")
playback = Playback(result, step=4)
ipywidgets.VBox([Controls(playback), TreePanel(playback), VerificationPanel(playback)])
for name in ("Problem", "Stages", "Sentence", "Terminals", "Pool", "Solution"):
    getattr(widgets, f"{name}Panel")(result).close()
for name in ("step", "back", "next_stage", "play", "pause", "reset", "stop"):
    getattr(playback, name)()
explorer = lm.explore(result, play=False)
explorer.playback.seek(3)
assert explorer.result.expression == result.expression
explorer.close()
lm.play("u_t + c u_x = 0", "u(x,0) = sin(x)", timeout=60).close()
print("finished")
