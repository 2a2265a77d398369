from turnback_service.cli import main

main()
