"""Properties of the CI rule, over generated runs and jobs."""

from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st

from bot.model.ci import CiVerdict, Progress, commit_verdict, counted_runs
from bot.model.ci_runs import Job, Result, Run, Trigger
from bot.model.tag_pipeline import pipeline_verdict

NAMES = ["build", "test", "lint"]
# Passes are likelier, or hardly any mix would pass.
results = st.sampled_from([*Result, *[Result.PASSED] * 6])
jobs = st.builds(Job, st.sampled_from(NAMES), results, may_fail=st.booleans())
many_examples = settings(max_examples=400)


def runs(triggers=tuple(Trigger), refs=("main", "main", "topic"), states=results):
    return st.builds(
        Run,
        name=st.just("a run"),
        result=states,
        trigger=st.sampled_from(triggers),
        ref=st.sampled_from(refs),
        workflow=st.sampled_from(["ci", "docs"]),
        jobs=st.lists(jobs, max_size=3).map(tuple),
    )


def numbered(mix):
    return [replace(run, number=number) for number, run in enumerate(mix)]


mixes = st.lists(runs(), max_size=5)
unrelated_runs = runs([Trigger.OTHER, Trigger.WORKFLOW_RUN]) | runs(states=st.just(Result.SKIPPED))


@many_examples
@given(mixes.map(numbered))
def test_no_mix_passes_with_a_counted_run_that_failed_or_is_unfinished(mix):
    counted = counted_runs(mix, "main")
    all_passed = bool(counted) and all(run.result == Result.PASSED for run in counted)
    assert (commit_verdict(mix, "main").progress == Progress.PASSED) == all_passed


@many_examples
@given(mixes, runs([Trigger.PUSH], ["main"], st.sampled_from([Result.FAILED, Result.RUNNING, Result.QUEUED])), mixes)
def test_only_another_try_on_the_release_branch_can_outweigh_its_bad_run(earlier, bad, later):
    """Unlike the test above, this does not ask the rule which runs count."""
    later = [run for run in later if (run.ref, run.workflow) != ("main", bad.workflow) or run.trigger == Trigger.OTHER]
    assert commit_verdict(numbered([*earlier, bad, *later]), "main").progress != Progress.PASSED


@many_examples
@given(mixes, unrelated_runs, st.integers(0, 5))
def test_an_unrelated_run_never_changes_the_verdict(mix, unrelated, position):
    with_it = numbered([*mix[:position], unrelated, *mix[position:]])
    assert commit_verdict(with_it, "main").progress == commit_verdict(numbered(mix), "main").progress


@many_examples
@given(mixes, unrelated_runs, st.sampled_from(NAMES))
def test_nor_for_a_named_check_that_the_commits_counted_runs_have(mix, unrelated, name):
    mix = numbered(mix)
    if any(job.name == name for run in counted_runs(mix, "main") for job in run.jobs):
        assert commit_verdict(numbered([*mix, unrelated]), "main", [name]) == commit_verdict(mix, "main", [name])


def test_a_retried_pipeline_is_timed_from_when_it_was_seen_to_run_again():
    running = [Run(name="publish", result=Result.RUNNING, created_at=0)]
    retried = pipeline_verdict(running, CiVerdict(Progress.FAILED, ""), tagged_at=0, now=5000, limit=3600)
    assert retried.progress == Progress.RUNNING
    assert pipeline_verdict(running, retried, tagged_at=0, now=8000, limit=3600).progress == Progress.RUNNING
    assert pipeline_verdict(running, retried, tagged_at=0, now=9000, limit=3600).progress == Progress.OVERDUE
