"""Text in, text out: readers and writers of problems, solutions and logs."""
