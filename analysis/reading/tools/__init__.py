"""What the exports of other listening-test and survey tools need beyond their headings."""
