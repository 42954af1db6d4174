"""References, chains and vectors on the command line."""

import json

import numpy as np
from markov_chains import autoregression


def test_like(cli, tmp_path):
    rng = np.random.default_rng(1)
    np.savetxt(tmp_path / "new.txt", rng.gamma(3.5, size=3000), fmt="%.5f")
    np.save(tmp_path / "old.npy", rng.gamma(3, size=5000))
    status, out, _ = cli("run", "new.txt", "--like", "old.npy", "--json", "-")
    (run,) = json.loads(out)["runs"]
    assert (status, run["battery"]) == (1, "like")
    assert "--like old.npy" in run["command"]
    assert cli("run", "old.npy", "--like", "numpy:gamma,shape=3")[0] == 0
    assert cli("calibrate", "--like", "polar", "--runs", "3", "--count", "300")[0] == 0


def test_the_hint_names_the_flag_that_helps(cli, tmp_path):
    np.save(tmp_path / "chain.npy", autoregression(np.random.default_rng(1), 5000, 0.8))
    status, out, _ = cli("run", "chain.npy", "--dist", "norm", "--json", "-")
    assert status == 1
    assert "--kind chain" in json.loads(out)["runs"][0]["notes"][-1]
    assert cli("run", "chain.npy", "--dist", "norm", "--kind", "chain")[0] == 0


def test_a_law_of_vectors_is_named_in_a_file(cli, tmp_path):
    (tmp_path / "laws.py").write_text("from scipy import stats\nlaw = stats.dirichlet([1, 2, 3])\n")
    np.savetxt(tmp_path / "shares.txt", np.random.default_rng(1).dirichlet([1, 2, 4], 2000))
    status, out, _ = cli("run", "shares.txt", "--dist", "laws.py:law", "--json", "-")
    assert status == 1
    assert "coordinate 3" in json.loads(out)["runs"][0]["reason"]
    assert cli("run", "laws.py:law", "--count", "500")[0] == 0
