"""All that test files share. None of them imports from another."""
