// The views that need no instruments.

import "./design.js";
import "./files.js";
import "./plan.js";
import "./results.js";
import "./target.js";
