"""One module or package for each family of file formats. Each turns a file into pages, and a page back."""
