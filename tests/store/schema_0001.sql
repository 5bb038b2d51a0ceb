-- Simulated units, as the first release stored them.
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE attempts (
	id INTEGER NOT NULL,
	run_id INTEGER NOT NULL,
	number INTEGER NOT NULL,
	serial TEXT NOT NULL,
	kind TEXT NOT NULL,
	variant TEXT NOT NULL,
	outcome TEXT NOT NULL,
	simulated BOOLEAN NOT NULL,
	started_at DATETIME NOT NULL,
	finished_at DATETIME NOT NULL,
	sorted_at DATETIME NOT NULL,
	reason TEXT NOT NULL,
	packed_checks BLOB NOT NULL,
	PRIMARY KEY (id),
	CONSTRAINT uq_attempts_run_number UNIQUE (run_id, number),
	FOREIGN KEY(run_id) REFERENCES runs (id)
);
INSERT INTO "attempts" VALUES(1,1,1,'standard','standard','','pass',1,'2026-12-20 08:19:18.978269','2026-12-20 08:19:19.032682','2026-12-20 08:19:19.032682','',X'');
INSERT INTO "attempts" VALUES(2,1,2,'007','unit','','pass',1,'2026-12-20 08:19:18.216036','2026-12-20 08:19:21.183515','2026-12-20 08:19:21.183515','',X'01000000005CBC7B740632E2410200000000541AF1C6AFDC3040030000000078EA3F23FFD50F400400000000DBF8AAD46C2D55400500000000000000000000F03F');
INSERT INTO "attempts" VALUES(3,2,1,'008','unit','','fail',1,'2026-12-20 08:19:21.339982','2026-12-20 08:19:21.436070','2026-12-20 08:19:21.436070','frequency 2.3639 GHz is below 2.41 GHz; return_loss 3.74 dB is below 8.00 dB',X'01000000019F05501CC19CE1410200000001636EBB4151E50D40');
CREATE TABLE checks (
	attempt_id INTEGER NOT NULL,
	position INTEGER NOT NULL,
	limit_id INTEGER NOT NULL,
	value DOUBLE,
	verdict TEXT NOT NULL,
	margin DOUBLE,
	bound DOUBLE NOT NULL,
	minimum DOUBLE,
	maximum DOUBLE,
	uncertainty DOUBLE,
	frequency_hz DOUBLE,
	reason TEXT NOT NULL,
	PRIMARY KEY (attempt_id, position),
	FOREIGN KEY(attempt_id) REFERENCES attempts (id),
	FOREIGN KEY(limit_id) REFERENCES limits (id)
)
 WITHOUT ROWID

;
INSERT INTO "checks" VALUES(2,0,1,2.44214672386674308784e+09,'pass',2.78532761332569122323e+07,2470000000.0,2410000000.0,2470000000.0,1.20986103231677389702e+06,NULL,'');
INSERT INTO "checks" VALUES(2,1,2,1.68620571459417334381e+01,'pass',8.86205714594173343812e+00,8.0,8.0,NULL,6.48744200241612389845e-01,2440000000.0,'at 2.44 GHz');
INSERT INTO "checks" VALUES(2,2,3,3.97949054278188540934e+00,'pass',3.97949054278188540934e+00,0.0,0.0,NULL,4.01708016371327636395e-01,2440000000.0,'at 2.44 GHz');
INSERT INTO "checks" VALUES(2,3,4,8.47097675008439381354e+01,'pass',3.47097675008439381376e+01,50.0,50.0,130.0,NULL,2440000000.0,'in E-plane');
INSERT INTO "checks" VALUES(2,4,5,1.0,'pass',0.0,1.0,1.0,NULL,NULL,NULL,'Is the label straight? Yes');
INSERT INTO "checks" VALUES(3,0,1,2.36388579450068616856e+09,'fail',-4.61142054993138313274e+07,2410000000.0,2410000000.0,2470000000.0,1.13410769853390287612e+06,NULL,'');
INSERT INTO "checks" VALUES(3,1,2,3.73697139123196242493e+00,'fail',-4.26302860876803713097e+00,8.0,8.0,NULL,2.94914230430336932187e-01,2440000000.0,'at 2.44 GHz');
CREATE TABLE evidence (
	attempt_id INTEGER NOT NULL,
	warnings JSON NOT NULL,
	instruments JSON NOT NULL,
	calibration JSON NOT NULL,
	measurements JSON NOT NULL,
	arrays BLOB NOT NULL,
	PRIMARY KEY (attempt_id),
	FOREIGN KEY(attempt_id) REFERENCES attempts (id)
);
INSERT INTO "evidence" VALUES(1,'[]','{"generator":{"identity":"Agilent Technologies, N5183A, SIMULATED, A.01.80","settings":{"frequency_hz":2440000000.0,"level_dbm":0.0}},"meter":{"identity":"Agilent Technologies,N1911A,SIMULATED,A1.05.04","settings":{"averages":16}}}','{}','[{"kind":"standard","details":{"unit":"dBm","noise_floor_db":-82.3518138094336,"origin":{"file":null,"instrument":"Agilent Technologies, N5183A, SIMULATED, A.01.80; Agilent Technologies,N1911A,SIMULATED,A1.05.04","taken_at":"2026-12-20T08:19:19+00:00","correction":"unknown","simulated":true,"settings":{"averages":16,"level_dbm":0.0}},"warnings":[]},"arrays":{"frequency_hz":{"type":"real","offset":0,"count":1},"level_db":{"type":"real","offset":8,"count":5}}}]',X'00000040EE2DE24114E852EB71AF3EC04EBB7C6FB9AF3EC07EA0E36AA7B03EC0DA4D7BBA65AF3EC084C1A18DA8AF3EC0');
INSERT INTO "evidence" VALUES(2,'["The calibration of S11 is interpolated, since it was made at other frequencies. With a long cable or few calibrated points, calibrate again with this sweep.","Steps of 30\u00b0 are coarse for this beam: its width is rough."]','{"vna":{"identity":"Keysight Technologies,N5222B,SIMULATED,A.13.95.09","settings":{"start_hz":2300000000.0,"stop_hz":2600000000.0,"points":31,"if_bandwidth_hz":10000.0,"power_dbm":0.0,"averages":1,"sweep_time_s":0.00903,"sweep_type":"LIN","port":1}},"generator":{"identity":"Agilent Technologies, N5183A, SIMULATED, A.01.80","settings":{"frequency_hz":2440000000.0,"level_dbm":0.0}},"meter":{"identity":"Agilent Technologies,N1911A,SIMULATED,A1.05.04","settings":{"averages":16}},"positioner":{"identity":"Hamlib rotctld, SIMULATED rotator","settings":{"lowest_azimuth_deg":-180.0,"highest_azimuth_deg":450.0}}}','{"correction":"interpolated","calibrated_at":null}','[{"kind":"sweep","details":{"parameter":"S11","has_phase":true,"z0_ohm":50.0,"origin":{"file":null,"instrument":"Keysight Technologies,N5222B,SIMULATED,A.13.95.09","taken_at":"2026-12-20T08:19:19+00:00","correction":"interpolated","simulated":true,"settings":{"start_hz":2300000000.0,"stop_hz":2600000000.0,"points":31,"if_bandwidth_hz":10000.0,"power_dbm":0.0,"averages":1,"sweep_time_s":0.00903,"sweep_type":"LIN","port":1}},"warnings":["The calibration of S11 is interpolated, since it was made at other frequencies. With a long cable or few calibrated points, calibrate again with this sweep."]},"arrays":{"frequency_hz":{"type":"real","offset":0,"count":31},"values":{"type":"complex","offset":248,"count":31}}},{"kind":"gain","details":{"unit":"dBm","noise_floor_db":-82.3518138094336,"origin":{"file":null,"instrument":"Agilent Technologies, N5183A, SIMULATED, A.01.80; Agilent Technologies,N1911A,SIMULATED,A1.05.04","taken_at":"2026-12-20T08:19:20+00:00","correction":"unknown","simulated":true,"settings":{"averages":16,"level_dbm":0.0}},"warnings":["The calibration of S11 is interpolated, since it was made at other frequencies. With a long cable or few calibrated points, calibrate again with this sweep."],"budget":[{"term":"Standard''s gain","limit_db":0.3,"distribution":"normal","divisor":2.0,"sensitivity":1.0,"contribution_db":0.15,"assumed":true},{"term":"Mismatch, standard","limit_db":0.04342944819032518,"distribution":"U-shaped","divisor":1.4142135623730951,"sensitivity":1.0,"contribution_db":0.03070925731856877,"assumed":true},{"term":"Mismatch, test antenna","limit_db":0.06232775066560351,"distribution":"U-shaped","divisor":1.4142135623730951,"sensitivity":1.0,"contribution_db":0.044072375151752594,"assumed":true},{"term":"Receiver linearity","limit_db":0.05,"distribution":"rectangular","divisor":1.7320508075688772,"sensitivity":1.0,"contribution_db":0.02886751345948129,"assumed":true},{"term":"Stray signal","limit_db":0.1365825662490593,"distribution":"U-shaped","divisor":1.4142135623730951,"sensitivity":1.0,"contribution_db":0.09657845878657069,"assumed":true},{"term":"Distance","limit_db":0.043429448190325175,"distribution":"rectangular","divisor":1.7320508075688772,"sensitivity":1.0,"contribution_db":0.025074003603441145,"assumed":true},{"term":"Alignment","limit_db":0.05,"distribution":"rectangular","divisor":1.7320508075688772,"sensitivity":1.0,"contribution_db":0.02886751345948129,"assumed":true},{"term":"Drift","limit_db":0.05,"distribution":"rectangular","divisor":1.7320508075688772,"sensitivity":1.0,"contribution_db":0.02886751345948129,"assumed":true},{"term":"Repeatability, measured","limit_db":0.0008908700331076102,"distribution":"type A","divisor":1.0,"sensitivity":1.0,"contribution_db":0.0008908700331076102,"assumed":false},{"term":"Repeatability","limit_db":0.05,"distribution":"type A","divisor":1.0,"sensitivity":1.0,"contribution_db":0.05,"assumed":true},{"term":"Noise floor","limit_db":7.469861888761998e-05,"distribution":"rectangular","divisor":1.7320508075688772,"sensitivity":1.0,"contribution_db":4.312726772286066e-05,"assumed":false}],"standard_taken_at":"2026-12-20T08:19:19+00:00"},"arrays":{"frequency_hz":{"type":"real","offset":744,"count":1},"level_db":{"type":"real","offset":752,"count":1},"standard_level_db":{"type":"real","offset":760,"count":1},"realized_gain_dbi":{"type":"real","offset":768,"count":1},"expanded_uncertainty_db":{"type":"real","offset":776,"count":1}}},{"kind":"cut","details":{"name":"E-plane","plane":"E","frequency_hz":2440000000.0,"scale":{"quantity":"level","unit":"dBm"},"origin":{"file":null,"instrument":"Agilent Technologies, N5183A, SIMULATED, A.01.80; Agilent Technologies,N1911A,SIMULATED,A1.05.04","taken_at":"2026-12-20T08:19:20+00:00","correction":"unknown","simulated":true,"settings":{"averages":16,"level_dbm":0.0}},"warnings":[]},"arrays":{"angle_deg":{"type":"real","offset":784,"count":12},"level_db":{"type":"real","offset":880,"count":12}}},{"kind":"answer","details":{"name":"label","question":"Is the label straight?","yes":true},"arrays":{}}]',X'000000E0E622E141000000B0F935E141000000800C49E141000000501F5CE14100000020326FE141000000F04482E141000000C05795E141000000906AA8E141000000607DBBE1410000003090CEE14100000000A3E1E141000000D0B5F4E141000000A0C807E24100000070DB1AE24100000040EE2DE241000000100141E241000000E01354E241000000B02667E24100000080397AE241000000504C8DE241000000205FA0E241000000F071B3E241000000C084C6E2410000009097D9E24100000060AAECE24100000030BDFFE24100000000D012E341000000D0E225E341000000A0F538E34100000070084CE341000000401B5FE341281D19C5DC8FE8BF60D3AC204FD6D0BF279CCF77AB98E8BFBAE839C632FCCABF5CEF6145DC73E8BF267686E1A512C4BFCE5964ACB618E8BF08F8C746BFFDB9BFACF1B1640F7FE7BFB876A77AD868A7BF9162B0E73D9CE6BFA09F2D453472833F9F49D6FE4166E5BFC85F615062DEAF3F7348A99D3BD4E3BF78EC5FBC3C26BC3F0B3A1C06CAE2E1BFC61806838717C33F2CE8705C6E2FDFBFFEA0A4F8DB77C63F5BC864F4410FDABF8CAA8CC0AA88C73F1D9AFFD24DBDD4BF645A59C56DB8C53FAC65D0682D7CCFBF3265ABF440A7C03F49DC0A3DC759C7BF5449CC8BDF07B13F4E82AB500544C2BF4016430227438FBFC69A207518F4C0BF00836F36FEE1BABFECEC176CA068C3BFD05731372F76C8BFE89A35CF5F00C9BF959C3BAA7CE6D0BFD9982695465CD0BFA9EEAF62C05DD4BF6B5CF2E025C9D4BF4B34B7E2D987D6BFFBC2954C5C54D9BF20BF0BB27879D7BF8C29FE74FCB3DDBF686CA859D361D7BF0F0AF69056DFE0BFBF2D49D77E79D6BF0A204D5280ADE2BFD31D04D625F1D4BFB0C9F585DC41E4BFD5A33155AAF4D2BF86774478FF9CE5BF7DF1A729E5A7D0BFCAB44C9B47C1E6BFE6EB967D6640CCBFC61444B39AB4E7BF4055F4D613E9C6BF5684A33F597BE8BFDE05C887C268C1BFF442CF38E418E9BF20F1A8723CA0B7BFC8E108E6DF91E9BF8403241144B5A8BF00000040EE2DE2411270FA5B835A41C073DD5C9CC6AF3EC078EA3F23FFD50F40D1C6368A95B5D93F00000000008066C00000000000C062C00000000000005EC000000000008056C00000000000004EC00000000000003EC000000000000000000000000000003E400000000000004E4000000000008056400000000000005E400000000000C06240B1BFEC9E3CEC49C0083D9B559F334BC09A99999999B149C0B98D06F0164846C04260E5D022CB43C005A3923A01F541C05F29CB10C75A41C0D0B359F5B93A42C0AA8251499D2044C054E3A59BC44846C007CE1951DAEB48C0B6F3FDD478894EC0');
INSERT INTO "evidence" VALUES(3,'["The calibration of S11 is interpolated, since it was made at other frequencies. With a long cable or few calibrated points, calibrate again with this sweep."]','{"vna":{"identity":"Keysight Technologies,N5222B,SIMULATED,A.13.95.09","settings":{"start_hz":2300000000.0,"stop_hz":2600000000.0,"points":31,"if_bandwidth_hz":10000.0,"power_dbm":0.0,"averages":1,"sweep_time_s":0.00903,"sweep_type":"LIN","port":1}}}','{"correction":"interpolated","calibrated_at":null}','[{"kind":"sweep","details":{"parameter":"S11","has_phase":true,"z0_ohm":50.0,"origin":{"file":null,"instrument":"Keysight Technologies,N5222B,SIMULATED,A.13.95.09","taken_at":"2026-12-20T08:19:21+00:00","correction":"interpolated","simulated":true,"settings":{"start_hz":2300000000.0,"stop_hz":2600000000.0,"points":31,"if_bandwidth_hz":10000.0,"power_dbm":0.0,"averages":1,"sweep_time_s":0.00903,"sweep_type":"LIN","port":1}},"warnings":["The calibration of S11 is interpolated, since it was made at other frequencies. With a long cable or few calibrated points, calibrate again with this sweep."]},"arrays":{"frequency_hz":{"type":"real","offset":0,"count":31},"values":{"type":"complex","offset":248,"count":31}}}]',X'000000E0E622E141000000B0F935E141000000800C49E141000000501F5CE14100000020326FE141000000F04482E141000000C05795E141000000906AA8E141000000607DBBE1410000003090CEE14100000000A3E1E141000000D0B5F4E141000000A0C807E24100000070DB1AE24100000040EE2DE241000000100141E241000000E01354E241000000B02667E24100000080397AE241000000504C8DE241000000205FA0E241000000F071B3E241000000C084C6E2410000009097D9E24100000060AAECE24100000030BDFFE24100000000D012E341000000D0E225E341000000A0F538E34100000070084CE341000000401B5FE34184BDC298F5EEE2BF498241D49B96C43FCB66904A78A3E0BFC219D38D6FA9C83F5469D5445B03DCBF89FE76CB887ECA3F847796153862D6BFCA6529E0F54EC93FC3CD6A4AD9E9D0BF1EAD2C355B95C43FF076103723AFC8BF685EF3F5F68FB83F409A881443CCC2BF00B29E91A795823FC422A8A76521C1BFACC85CF81E8CB6BFB252F6E39ACBC3BF729B908B1142C7BF8A52C805C605CABF7596D13283A3D0BFD334384EEE49D1BF822459180F3BD4BF2AC6AEA5AD19D6BF80067DA83552D6BF3C4712D883F5DABFF6AF0624A80ED7BFD115BED61889DFBF14D5BBCBFDADD6BFBA7766E022D5E1BFC9924BCD5075D5BF56930D0C0FA3E3BF4CF93D93FA9FD3BF22020192992EE5BF4BE1C847E95DD1BF0296E710AE7AE6BF6A7FF008ECA3CDBF550381EED08CE7BFC4CD99ED9630C8BFD47331DD876AE8BF72F0DD851E88C2BF0885782BF419E9BF742826728A8AB9BF5F88517763A0E9BF78B3DE82DCDBABBF2AF99BB0A501EABFA0279F6F3B1D83BFD696EC68EB42EABF58A81267B81EA23F2037CBB02268EABF2C338E3C3A4EB43FE06DE3FD9E71EABFC440B5C96862BF3F347F66371063EABFFA029976A319C53F36AF63B0883FEABFBC7F60AF6761CA3F9E51AF45F307EABF1CEC2DB1ED89CF3FAEA8DD2367BEE9BF7770698F2947D23F4036E5D17563E9BF7F5963650FB7D43F');
CREATE TABLE limits (
	id INTEGER NOT NULL,
	product TEXT NOT NULL,
	variant TEXT NOT NULL,
	name TEXT NOT NULL,
	unit TEXT NOT NULL,
	minimum DOUBLE,
	maximum DOUBLE,
	PRIMARY KEY (id)
);
INSERT INTO "limits" VALUES(1,'patch','','frequency','Hz',2410000000.0,2470000000.0);
INSERT INTO "limits" VALUES(2,'patch','','return_loss','dB',8.0,NULL);
INSERT INTO "limits" VALUES(3,'patch','','realized_gain','dBi',0.0,NULL);
INSERT INTO "limits" VALUES(4,'patch','','beamwidth','deg',50.0,130.0);
INSERT INTO "limits" VALUES(5,'patch','','label','yes',1.0,NULL);
CREATE TABLE runs (
	id INTEGER NOT NULL,
	uuid TEXT NOT NULL,
	started_at DATETIME NOT NULL,
	product TEXT NOT NULL,
	lot TEXT NOT NULL,
	station TEXT NOT NULL,
	operator TEXT NOT NULL,
	software_version TEXT NOT NULL,
	"plan" JSON NOT NULL,
	limits JSON NOT NULL,
	bench JSON NOT NULL,
	PRIMARY KEY (id),
	CONSTRAINT uq_runs_uuid UNIQUE (uuid)
);
INSERT INTO "runs" VALUES(1,'950955e2-61ef-4d18-9b40-d14ff851eb5f','2026-12-20 08:19:17.484741','patch','L1','jig-1','day shift','0.1.0','{"name":"patch","target":"target.toml","serial_pattern":null,"steps":[{"kind":"sweep","start":2300000000.0,"stop":2600000000.0,"points":31},{"kind":"gain"},{"kind":"pattern","step":30.0},{"kind":"prompt","question":"Is the label straight?","name":"label"}],"variants":{},"retry":{"on_error":0,"on_fail":0,"max_failures":null},"stop":{"consecutive_failures":null,"consecutive_errors":null,"calibration_age":null,"uncalibrated":true,"skip_after_failure":false},"golden":null,"fixture":{"empty_return_loss":1.0,"empty_gain":-30.0,"when_empty":"error"}}','{"":{"version":1,"frequency_hz":2440000000.0,"resonances":[{"name":"frequency","minimum":2410000000.0,"maximum":2470000000.0,"optional":false,"frequency_hz":2440000000.0}],"matches":[{"name":"return_loss","minimum":8.0,"maximum":null,"optional":false,"quantity":"return_loss","segments":[[2440000000.0,2440000000.0,8.0,8.0]]}],"bandwidths":[],"gains":[{"name":"realized_gain","minimum":0.0,"maximum":null,"optional":false,"realized":true,"f_low_hz":2440000000.0,"f_high_hz":2440000000.0}],"patterns":[{"name":"beamwidth","minimum":50.0,"maximum":130.0,"optional":false,"figure":"beamwidth","f_low_hz":2440000000.0,"f_high_hz":2440000000.0,"cut":null}],"z0_ohm":null,"decision":{"rule":"simple","factor":1.0},"residuals":{"directivity":0.01,"tracking":0.005,"source_match":0.02,"assumed":true},"uncertainties":{}}}','{"instruments":{"vna":null,"generator":null,"meter":null,"positioner":null,"max_level":10.0},"range":{"distance":null,"standard_gain":null,"standard_gain_kind":"realized","standard_s11":null,"receiver_s11":null,"size":null,"test_cable_loss":null,"standard_cable_loss":null,"uncertainty":{"standard_gain":null,"linearity":null,"receiver_match":null,"standard_match":null,"test_match":null,"stray_signal":null,"distance":null,"alignment":null,"drift":null,"repeatability":null,"cable_loss":null,"other":[]}},"simulation":{"seed":1,"antenna":null,"realized_gain":null,"design":null,"er":4.4,"side":null,"spread":0.3,"calibrated":true,"timed":false}}');
INSERT INTO "runs" VALUES(2,'f1b5e7d3-2125-4687-bf1f-0a981ef1f850','2026-12-20 08:19:21.325780','patch','L1','jig-1','day shift','0.1.0','{"name":"patch","target":"target.toml","serial_pattern":null,"steps":[{"kind":"sweep","start":2300000000.0,"stop":2600000000.0,"points":31}],"variants":{},"retry":{"on_error":0,"on_fail":0,"max_failures":null},"stop":{"consecutive_failures":null,"consecutive_errors":null,"calibration_age":null,"uncalibrated":true,"skip_after_failure":false},"golden":null,"fixture":{"empty_return_loss":1.0,"empty_gain":-30.0,"when_empty":"error"}}','{"":{"version":1,"frequency_hz":2440000000.0,"resonances":[{"name":"frequency","minimum":2410000000.0,"maximum":2470000000.0,"optional":false,"frequency_hz":2440000000.0}],"matches":[{"name":"return_loss","minimum":8.0,"maximum":null,"optional":false,"quantity":"return_loss","segments":[[2440000000.0,2440000000.0,8.0,8.0]]}],"bandwidths":[],"gains":[],"patterns":[],"z0_ohm":null,"decision":{"rule":"simple","factor":1.0},"residuals":{"directivity":0.01,"tracking":0.005,"source_match":0.02,"assumed":true},"uncertainties":{}}}','{"instruments":{"vna":null,"generator":null,"meter":null,"positioner":null,"max_level":10.0},"range":{"distance":null,"standard_gain":null,"standard_gain_kind":"realized","standard_s11":null,"receiver_s11":null,"size":null,"test_cable_loss":null,"standard_cable_loss":null,"uncertainty":{"standard_gain":null,"linearity":null,"receiver_match":null,"standard_match":null,"test_match":null,"stray_signal":null,"distance":null,"alignment":null,"drift":null,"repeatability":null,"cable_loss":null,"other":[]}},"simulation":{"seed":1,"antenna":null,"realized_gain":null,"design":null,"er":4.7,"side":null,"spread":0.3,"calibrated":true,"timed":false}}');
CREATE INDEX ix_attempts_serial ON attempts (serial, sorted_at);
CREATE INDEX ix_attempts_sorted_at ON attempts (sorted_at);
CREATE INDEX ix_limits_product ON limits (product);
CREATE TRIGGER runs_no_update BEFORE update ON runs BEGIN SELECT RAISE(ABORT, 'Test records are append only'); END;
CREATE TRIGGER runs_no_delete BEFORE delete ON runs BEGIN SELECT RAISE(ABORT, 'Test records are append only'); END;
CREATE TRIGGER attempts_no_update BEFORE update ON attempts BEGIN SELECT RAISE(ABORT, 'Test records are append only'); END;
CREATE TRIGGER attempts_no_delete BEFORE delete ON attempts BEGIN SELECT RAISE(ABORT, 'Test records are append only'); END;
CREATE TRIGGER limits_no_update BEFORE update ON limits BEGIN SELECT RAISE(ABORT, 'Test records are append only'); END;
CREATE TRIGGER limits_no_delete BEFORE delete ON limits BEGIN SELECT RAISE(ABORT, 'Test records are append only'); END;
CREATE TRIGGER checks_no_update BEFORE update ON checks BEGIN SELECT RAISE(ABORT, 'Test records are append only'); END;
CREATE TRIGGER checks_no_delete BEFORE delete ON checks BEGIN SELECT RAISE(ABORT, 'Test records are append only'); END;
CREATE TRIGGER evidence_no_update BEFORE update ON evidence BEGIN SELECT RAISE(ABORT, 'Test records are append only'); END;
CREATE TRIGGER evidence_no_delete BEFORE delete ON evidence BEGIN SELECT RAISE(ABORT, 'Test records are append only'); END;
COMMIT;
