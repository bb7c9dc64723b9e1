from core.signals.findings import Finding, grouped, told

SPIKES = [Finding("spike", f"Spike {i}.", "warning", "ab"[i % 2], i, i + 1) for i in range(30)]


def test_episodes_of_one_kind_are_one_line_with_their_count_and_channels():
    assert told(SPIKES) == ['Spike 0. 29 more of this kind, in "b" and "a".']
    assert told(SPIKES, every=True) == [finding.message for finding in SPIKES]


def test_the_gravest_kind_comes_first_and_is_told_by_its_gravest_finding():
    bridged = Finding("gap", "Bridged.", "note", "a", 1, 2)
    fatal = Finding("gap", "Lost.", "fault", "b", 3, 9)
    groups = grouped([SPIKES[0], bridged, fatal, SPIKES[0]])
    assert [(g.kind, g.severity, len(g.findings)) for g in groups] == [
        ("gap", "fault", 2),
        ("spike", "warning", 1),
    ]
    assert [str(g) for g in groups] == ['Lost. 1 more of this kind, in "a".', "Spike 0."]


def test_a_few_findings_about_the_whole_run_are_told_in_full():
    findings = [Finding("skipped", "No text."), Finding("skipped", "No spectra.")]
    assert told(findings) == ["No text. No spectra. (2 of this kind)"]
