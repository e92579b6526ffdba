//! Rating-migration chains and counterparty risk.
