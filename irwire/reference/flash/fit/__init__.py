"""The inverse problem: where the shot lies, which effects it holds, and their values."""
