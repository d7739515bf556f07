import numpy as np
from sklearn.decomposition import non_negative_factorization

from dsp.nmf.factorise import even_activations, factorise, random_atoms

FRAMES = np.random.default_rng(0).gamma(1, 1, (40, 30)).astype(np.float32)


def test_it_agrees_with_scikit_learn():
    atoms, use = random_atoms(FRAMES, 5), even_activations(FRAMES, 5)
    peer_use, peer_atoms, _ = non_negative_factorization(
        FRAMES, use.copy(), atoms.copy(), 5,
        init="custom", solver="mu", beta_loss="kullback-leibler", max_iter=30, tol=0,
    )  # fmt: skip
    factorise(FRAMES, use, atoms, 30)
    np.testing.assert_allclose(use @ atoms, peer_use @ peer_atoms, rtol=2e-3)


def test_fixed_atoms_stay_and_the_others_learn():
    atoms = random_atoms(FRAMES, 5)
    before = atoms.copy()
    factorise(FRAMES, even_activations(FRAMES, 5), atoms, 10, fixed=2)
    assert (atoms != before).any(axis=1).tolist() == [False, False, True, True, True]
    np.testing.assert_allclose(atoms.sum(axis=1), 1, rtol=1e-5)


def test_silent_frames_and_many_blocks_give_what_one_block_gives(monkeypatch):
    frames = np.random.default_rng(0).random((400, 20), np.float32)
    frames[::7] = 0
    results = []
    for cells in (1 << 20, 1):
        monkeypatch.setattr("dsp.nmf.factorise.BLOCK_CELLS", cells)
        activations, atoms = even_activations(frames, 3), random_atoms(frames, 3)
        factorise(frames, activations, atoms, 10)
        results.append(activations @ atoms)
    assert np.isfinite(results).all()
    np.testing.assert_allclose(*results, atol=1e-4)
