"""The ordering algebra, the semidefinite model, its operator, and cuts with their separation."""
