"""Single values from text: encodings, numbers, times, ids and keywords, as people and spreadsheets write them."""
