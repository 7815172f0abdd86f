"""Local workers in a Python that does things of its own as it starts."""

from stores import build, specs


def test_what_python_prints_as_it_starts_is_no_reply(tmp_path, monkeypatch, capfd):
    noise = "import os; print('buffered'); os.write(1, b'\\x80 ' * 50000 + b'\\nunfinished')"
    (tmp_path / "sitecustomize.py").write_text(noise)
    monkeypatch.syspath_prepend(tmp_path)
    assert build(tmp_path / "store", specs(1), jobs=2).solved == 1
    output = capfd.readouterr()
    assert not output.out
    assert "unfinished" in output.err


def test_a_worker_that_cannot_start_is_not_said_to_be_killed(tmp_path, monkeypatch):
    leave = "import os, time; os.close(1); time.sleep(0.1); os._exit(3)"
    (tmp_path / "sitecustomize.py").write_text(leave)
    monkeypatch.syspath_prepend(tmp_path)
    report = build(tmp_path / "store", specs(1), jobs=2)
    assert list(report.failed.values()) == ["its worker process ended with status 3"]
