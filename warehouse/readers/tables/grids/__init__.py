"""From text, a workbook or Parquet to a grid of cells."""
