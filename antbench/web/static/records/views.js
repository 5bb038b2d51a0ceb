// The views that need no instruments.

import "../design.js";
import "../files.js";
