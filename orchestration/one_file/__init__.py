"""What `oued fit`, `oued idf` and the library do with a lone file."""
