"""Where instances come from: files, generators, the bundled set and the public catalogue."""
