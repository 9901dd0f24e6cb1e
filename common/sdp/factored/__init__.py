"""The semidefinite relaxations without their dense matrix.

Y is held as a factor with a row for each pair. The cost and the 3-cycle equations read only the
stars, S_r[i, j] = y_ri·y_rj, and each entry of Y whose two pairs meet lies in exactly one star.
So both C − A*(w) times k columns and the entries that A reads take O(n³k).

A star numbers the other facilities from 0, skipping r, and is packed as its upper triangle.
"""
