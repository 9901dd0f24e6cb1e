"""The penalty method of thesis §4.2: a smooth dual, maximised by L-BFGS-B, with cuts."""
