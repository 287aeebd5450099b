"""The loss that a block states is trusted without a check, so each is checked here."""

import numpy as np
import pytest

import sfg
from sfg.circuit.sampling import as_matrices
from tests.analysis.every_block import KINDS, argument_sets
from tests.helpers import F, close


@pytest.mark.parametrize("kind", [x for x in KINDS if x.loss_matrix is not sfg.Block.loss_matrix])
def test_a_formula_for_the_loss_agrees_with_the_matrix(kind):
    for arguments in argument_sets(kind):
        block = kind(**arguments)
        s = block.at(F).s
        stated = as_matrices(block.loss_matrix(F), block.nports)[0]
        close(stated + s @ s.conj().swapaxes(1, 2), np.broadcast_to(np.eye(block.nports), s.shape))
