"""Writing ordering variables that are equal up to sign as one (§5.4.1): Y = P·Z·Pᵀ."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sparse

from ..arrays import Floats, Ints
from .model import Rows, SdpModel


class Substitution(NamedTuple):
    classes: Ints  # For each row of Y, its row of Z,
    signs: Ints  # and the sign that it has there.

    @staticmethod
    def none(order: int) -> "Substitution":
        return Substitution(np.arange(order), np.ones(order, np.int64))

    @property
    def changes_nothing(self) -> bool:
        return bool((self.classes == np.arange(len(self.classes))).all() and self.signs.min() > 0)

    def leaders(self) -> Ints:
        """For each row of Z, a row of Y that equals it: numbered from 1, and signed."""
        first = np.unique(self.classes, return_index=True)[1]
        return (first + 1) * self.signs[first]

    def model(self, model: SdpModel) -> SdpModel:
        if self.changes_nothing:
            return model
        spread = sparse.csr_array((self.signs, (np.arange(model.order), self.classes)))
        cost = np.ascontiguousarray(spread.T @ model.cost @ spread)
        return replace(model, cost=(cost + cost.T) / 2, equations=self.rows(model.equations))

    def rows(self, rows: Rows) -> Rows:
        if self.changes_nothing:
            return rows
        entries = rows.matrix.tocoo()
        p, q = np.divmod(entries.col, len(self.classes))
        values = entries.data * self.signs[p] * self.signs[q]
        order = int(self.classes.max()) + 1
        return Rows.of(order, entries.row, self.classes[p], self.classes[q], values, rows.rhs)

    def expand(self, factor: Floats) -> Floats:
        """A factor of Y from one of Z."""
        return factor[self.classes] * self.signs[:, None].astype(factor.dtype)

    def contract(self, factor: Floats) -> Floats:
        """A factor of Z from one of Y: the mean of each class."""
        total = np.zeros((self.classes.max() + 1, factor.shape[1]))
        np.add.at(total, self.classes, factor * self.signs[:, None])
        return total / np.bincount(self.classes)[:, None]
