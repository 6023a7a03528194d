// Each of these modules adds its own layers, panels and actions.
import "./playback/Timeline";
import "./view";
