extends Node3D
## A turning ring of shapes on a floor, under a sky and a sun that casts shadows, with a label on top.
##
## Arguments after "--" add effects: msaa, glow, refract, omni.

const SHAPES := 8

var _effects := OS.get_cmdline_user_args()
var _ring := Node3D.new()
var _label := Label.new()


func _ready() -> void:
	if "msaa" in _effects:
		get_viewport().msaa_3d = Viewport.MSAA_4X
	_add_sky()

	var camera := Camera3D.new()
	add_child(camera)
	camera.look_at_from_position(Vector3(0, 3, 6), Vector3.ZERO)

	_add_lights()
	add_child(_ring)
	var ground := PlaneMesh.new()
	ground.size = Vector2(12, 12)
	add_child(_instance(ground, StandardMaterial3D.new(), Vector3(0, -0.5, 0)))
	for index in SHAPES:
		var angle := TAU * index / SHAPES
		_ring.add_child(_instance(_mesh(index), _material(index), 2.5 * Vector3(cos(angle), 0, sin(angle))))
	add_child(_label)


func _process(_delta: float) -> void:
	_ring.rotate_y(0.02)
	_label.text = "frame %d" % Engine.get_frames_drawn()


func _add_sky() -> void:
	var environment := Environment.new()
	environment.background_mode = Environment.BG_SKY
	environment.sky = Sky.new()
	environment.sky.radiance_size = Sky.RADIANCE_SIZE_32
	environment.sky.sky_material = ProceduralSkyMaterial.new()
	environment.glow_enabled = "glow" in _effects
	var world := WorldEnvironment.new()
	world.environment = environment
	add_child(world)


func _add_lights() -> void:
	var sun := DirectionalLight3D.new()
	sun.rotation_degrees = Vector3(-50, 30, 0)
	sun.shadow_enabled = true
	add_child(sun)
	if "omni" in _effects:
		var lamp := OmniLight3D.new()
		lamp.position = Vector3(0, 2, 0)
		lamp.shadow_enabled = true
		add_child(lamp)


func _mesh(index: int) -> Mesh:
	if index % 2 == 0:
		return BoxMesh.new()
	var ball := SphereMesh.new()
	ball.radial_segments = 16
	ball.rings = 8
	return ball


func _material(index: int) -> Material:
	var material := StandardMaterial3D.new()
	material.albedo_color = Color.from_hsv(float(index) / SHAPES, 0.7, 0.9)
	if index == 1:
		material.transparency = BaseMaterial3D.TRANSPARENCY_ALPHA
		material.albedo_color.a = 0.5
	material.refraction_enabled = index == 2 and "refract" in _effects
	return material


func _instance(mesh: Mesh, material: Material, at: Vector3) -> MeshInstance3D:
	var instance := MeshInstance3D.new()
	instance.mesh = mesh
	instance.material_override = material
	instance.position = at
	return instance
