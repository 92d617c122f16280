"""The Modbus master side: what the commissioning commands share."""
