#![cfg_attr(fuzzing, no_main)]

tagc_fuzz::target!(safespeak);
