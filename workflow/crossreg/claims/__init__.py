"""The paper's checkable statements, judged from the tables by criteria stated beside them."""
