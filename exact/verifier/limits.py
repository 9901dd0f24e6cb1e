"""What a certificate may ask of the verifier. Each lies above anything that we write."""

DIGITS, FACTOR_DIGITS = 200, 30  # Of a whole number, and of one in a factor.
SHIFT = 256
SPARE_COLUMNS = 64  # Of a factor, beyond its number of rows.
CUT_MEMBERS = 63
PARABOLAS = 128
SET_DIGITS = 40  # Of a multiplier in a spreading proof.
# For a proof by moves: the n up to which it has a table, and its labels times members in all, and
# its labels in one layer.
LARGEST_FOR_COMPLETIONS, MOVES_STEPS, MOVES_LABELS = 22, 3 * 10**8, 4 * 10**6
STRETCHES_TOLLED = 8  # With more free stretches, that table leaves the moves out.
PARTS_DEPTH, TREE_DEPTH = 4, 1000
LARGEST_FOR = {"subsets": 20, "matrix": 128, "stars": 2000, "tree": 2000}  # The n of a proof.


def unzipped_bytes(zipped: int) -> int:
    return 8 * 10**6 + 100 * zipped


def piece_bytes(n: int) -> int:
    """A piece is read at once. It is a node on its own line, or else the whole file."""
    return min(10**8 + 4000 * n**3, 4 * 10**9)


def piece_marks(n: int) -> int:
    """Commas and opening brackets, and four for each brace: values outgrow their text."""
    return min(piece_bytes(n) // 8, 2 * 10**8)


def packed_members(n: int) -> int:
    """Of all cuts of one packed star."""
    return min(10**5, n**3) + 50 * n**2
