"""The paper's two experiments, as tables, CSV and figures."""
