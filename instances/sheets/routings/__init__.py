"""Parts with their routes and volumes."""
