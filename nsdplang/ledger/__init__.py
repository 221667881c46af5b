"""The one record of a solve's designs and bounds, and of what each bound rests on."""
