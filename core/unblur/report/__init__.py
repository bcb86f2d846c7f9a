"""`--report`: one page for a browser, on which to look through a folder's results."""
