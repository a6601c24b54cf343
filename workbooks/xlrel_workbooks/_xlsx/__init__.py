"""Reading a workbook file, and changing nothing in it but what is asked."""
