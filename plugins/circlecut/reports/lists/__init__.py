"""What the documents list, row by row, apart from how a workbook or a PDF shows it."""
